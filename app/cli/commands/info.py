"""``kinelab info``."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.output import JsonFlag, emit, new_app

app = new_app()


@app.command()
def info(path: Annotated[Path, typer.Argument(metavar="PATH")], as_json: JsonFlag = False) -> None:
    """Describe the streams of a session or file."""
    from app.cli.inputs import describe_streams, load_streams

    streams, text = describe_streams(load_streams(path))
    emit({"streams": streams}, text, as_json=as_json)
