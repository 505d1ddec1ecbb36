"""A report as one HTML file that needs nothing else."""

import base64
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from acquisition.progress import Progress
from analysis.reports.document import Chart, Document, Paragraph, Table
from analysis.reports.figures import chart_bytes


def write(document: Document, path: Path, progress: Progress) -> None:
    charts = [block for block in document.blocks() if isinstance(block, Chart)]
    pictures = {}
    for index, chart in enumerate(charts):
        progress(index / len(charts), chart.title)
        pictures[id(chart)] = base64.b64encode(chart_bytes(chart, "svg")).decode()
    templates = Environment(
        loader=PackageLoader("analysis.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.tests["paragraph"] = lambda block: isinstance(block, Paragraph)
    templates.tests["table"] = lambda block: isinstance(block, Table)
    page = templates.get_template("report.html.j2").render(
        document=document, picture=lambda chart: pictures[id(chart)]
    )
    path.write_text(page, encoding="utf-8", errors="xmlcharrefreplace")
