"""``kinelab compare``."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from app.cli.output import JsonFlag, emit, new_app, progress_bar, table, warn

if TYPE_CHECKING:
    from analysis.statistics.result import Comparison

app = new_app()


@app.command()
def compare(
    source: Annotated[
        Path, Argument(metavar="STUDY|TABLE", help="A study, or a CSV or XLSX table with a row per value.")
    ],
    by: Annotated[str, Option(metavar="COLUMN", help="The column that names the groups.")],
    value: Annotated[str, Option(metavar="COLUMN", help="The column to compare.")],
    test: Annotated[
        str | None, Option(metavar="anova|kruskal", help="By default a normality test chooses.")
    ] = None,
    posthoc: Annotated[str, Option(metavar="bonferroni|tukey", help="The test of pairs.")] = "bonferroni",
    per_subject: Annotated[
        bool, Option("--per-subject", help="Average each subject's values first.")
    ] = False,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The table's text encoding.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Compare groups statistically."""
    from acquisition.storage.study import STUDY_FILE, Study
    from analysis.statistics.compare import CompareParameters, compare_rows
    from analysis.statistics.table import compare_table

    parameters = CompareParameters(test=test or "auto", posthoc=posthoc, per_subject=per_subject)
    if source.is_dir() or source.name == STUDY_FILE:
        from analysis.scoring import study_table

        with progress_bar() as progress:
            rows = study_table(Study.open(source), progress=progress)
        result = compare_rows(rows, by=by, value=value, parameters=parameters)
    else:
        result = compare_table(
            source, by=by, value=value, parameters=parameters, encoding=encoding, sheet=sheet
        )
    for warning in result.warnings:
        warn(warning)
    emit(_as_json(result), _as_text(result), as_json=as_json)


def _as_json(result: "Comparison") -> dict[str, Any]:
    keys = "test statistic degrees_of_freedom p effect_size effect_name normality_p posthoc methods warnings"
    return {
        **{key: getattr(result, key) for key in keys.split()},
        "groups": [
            {"name": g.name, "n": g.n, "mean": g.mean, "sd": g.sd, "median": g.median, "values": g.values}
            for g in result.groups
        ],
        "pairs": [asdict(pair) for pair in result.pairs],
    }


def _as_text(result: "Comparison") -> str:
    groups = [(g.name, g.n, g.mean, g.sd if g.n > 1 else None, g.median) for g in result.groups]
    pairs = [
        (pair.a, pair.b, pair.difference, f"{pair.effect_size:.2f}".replace("nan", "-"), f"{pair.p:.3g}")
        for pair in result.pairs
    ]
    return "\n\n".join(
        [
            table([result.by, "n", "mean", "SD", "median"], groups),
            result.summary,
            table(["a", "b", "a - b", result.pair_effect_name, "corrected p"], pairs),
            result.methods,
        ]
    )
