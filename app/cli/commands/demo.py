"""``kinelab demo``."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from app.cli.output import JsonFlag, emit, new_app, progress_bar

app = new_app()


@app.command()
def demo(
    folder: Annotated[Path, Argument(metavar="STUDY", help="A new or empty folder.")],
    as_json: JsonFlag = False,
) -> None:
    """Build a simulated study to try every workspace on."""
    from analysis.demo import build_demo

    with progress_bar() as progress:
        study = build_demo(folder, progress=progress)
    sessions = [session.folder for session in study.sessions()]
    text = f"Built {len(sessions)} simulated sessions in {study.folder}\nOpen them with: kinelab {folder}"
    emit({"study": study.folder, "sessions": sessions}, text, as_json=as_json)
