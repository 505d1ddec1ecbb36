"""``kinelab import``."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.output import JsonFlag, StudyArgument, emit, new_app

app = new_app()


@app.command()
def import_command(
    study: StudyArgument,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    subject: Annotated[str, typer.Option()],
    session: str | None = None,
    group: str | None = None,
    placement: str = "",
    rate: float | None = None,
    labels: Path | None = None,
    as_json: JsonFlag = False,
) -> None:
    """Add sensor files to a study."""
    from acquisition.importers import ImportOptions
    from app.cli.inputs import describe_streams
    from labeling.importing import import_files

    options = ImportOptions(rate_hz=rate, placement=placement)
    result = import_files(
        study, files, subject=subject, session=session, group=group, options=options, labels=labels
    )
    streams, text = describe_streams(result.streams)
    emit({"session": result.session.folder, "streams": streams}, text, as_json=as_json)
