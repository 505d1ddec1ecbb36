"""``kinelab compare``."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from acquisition.errors import KinelabError
from app.cli import options
from app.cli.output import JsonFlag, emit, new_app, table, warn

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
    alpha: Annotated[float, Option(help="The significance level.")] = 0.05,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The table's text encoding.")] = None,
    subjects: options.Subjects = None,
    groups: options.Groups = None,
    protocols: options.Protocols = None,
    sessions: options.Sessions = None,
    method: options.GaitMethod = "zupt",
    settings: options.ScoreSettings = None,
    model: options.ScoreModel = None,
    annotator: options.Annotator = None,
    as_json: JsonFlag = False,
) -> None:
    """Compare groups statistically. A study is scored first, with the options of 'kinelab score'."""
    from acquisition.storage.study import STUDY_FILE, Study
    from analysis.statistics.compare import CompareParameters
    from analysis.statistics.table import compare_table

    parameters = CompareParameters(test=test or "auto", posthoc=posthoc, alpha=alpha, per_subject=per_subject)
    caveats: tuple[str, ...] = ()
    if source.is_dir() or source.name == STUDY_FILE:
        from analysis.results.requests import CompareRequest

        study = Study.open(source)
        request = CompareRequest(
            selection=options.selection(subjects, groups, protocols, sessions),
            options=options.score_options(study, method, settings, model, annotator),
            by=by,
            value=value,
            parameters=parameters,
        )
        answer = options.run_and_store(study, request).answer
        result, caveats = answer.comparison, answer.caveats
        if answer.simulated:
            warn("These groups include SIMULATED data.")
    elif any((subjects, groups, protocols, sessions, settings, model, annotator, method != "zupt")):
        raise KinelabError(f"Choosing and scoring sessions needs a study, and {source.name} is a table.")
    else:
        result = compare_table(
            source, by=by, value=value, parameters=parameters, encoding=encoding, sheet=sheet
        )
    for warning in result.warnings:
        warn(warning)
    emit(_as_json(result) | {"caveats": caveats}, "\n\n".join([_as_text(result), *caveats]), as_json=as_json)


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
