"""``kinelab report``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from app.cli import options
from app.cli.output import JsonFlag, emit, new_app, progress_bar

app = new_app()


@app.command()
def report(
    path: Annotated[Path, Argument(metavar="STUDY|SESSION", help="A study's folder, or one session's.")],
    output: Annotated[Path, Option(metavar="FILE", help="The report: .html, .pdf or .xlsx.")],
    figures: Annotated[
        str | None, Option(metavar="svg|png", help="Also save each figure, in a folder beside the report.")
    ] = None,
    subjects: options.Subjects = None,
    groups: options.Groups = None,
    protocols: options.Protocols = None,
    sessions: options.Sessions = None,
    as_json: JsonFlag = False,
) -> None:
    """Write an HTML, PDF or XLSX report."""
    from analysis.reports.report import write_report

    study, selection = options.study_or_session(
        path, options.selection(subjects, groups, protocols, sessions)
    )
    with progress_bar() as progress:
        files = write_report(
            study, output, sessions=selection.find(study), figures=figures, progress=progress
        )
    text = f"Wrote {files[0]}" + (f" and {len(files) - 1} figures in {files[-1].parent}" if files[1:] else "")
    emit({"output": files[0], "figures": files[1:]}, text, as_json=as_json)
