"""Atomic writes and versioned JSON files."""

import json
import os
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from acquisition.errors import KinelabError, NewerFormatError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that replaces ``path``, durably, if the block ends without an error."""
    temporary = path.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        yield temporary
        with temporary.open("rb+") as file:  # Windows flushes only a handle that may write.
            os.fsync(file.fileno())
        _replace(temporary, path)
        _sync_folder(path.parent)
    except OSError as error:
        raise KinelabError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: Path, text: str, *, encoding: str = "utf-8") -> None:
    """Replace a text file atomically, with its line ends as given."""
    with replacing(path) as temporary:
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(text.encode(encoding))


def write_json(path: Path, content: Mapping[str, Any], *, version: int) -> None:
    document = {"format_version": version, **content}
    write_text(path, json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: Path, *, version: int) -> dict[str, Any]:
    """Read one of our JSON files; ``version`` is the newest format that the caller knows."""
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise KinelabError(f"Cannot read {path}: {error.strerror or error}.") from error
    except ValueError as error:
        raise KinelabError(f"{path} is not valid JSON ({error}). Repair it or restore a backup.") from error
    check_version(path, document.get("format_version") if isinstance(document, dict) else None, version)
    return document


def check_version(path: Path, found: object, newest: int) -> None:
    if not isinstance(found, int):
        raise KinelabError(f"{path} is not a Kinelab file: it has no format version.")
    if found > newest:
        raise NewerFormatError(
            f"{path} has format version {found}, and this Kinelab reads up to {newest}. Update Kinelab."
        )


@contextmanager
def parsing(path: Path) -> Iterator[None]:
    """Turn a missing or ill-typed field, met while taking a document apart, into a clear error."""
    try:
        yield
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise KinelabError(f"{path} is damaged: {cause}. Repair it or restore a backup.") from error


def _replace(source: Path, target: Path) -> None:
    # Windows refuses while a reader, virus scanner or indexer has the target open; that passes quickly.
    for pause_s in (0.01, 0.05, 0.2, 0.5, 1.0) if os.name == "nt" else ():
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause_s)
    source.replace(target)


def _sync_folder(folder: Path) -> None:
    # Makes the rename survive a power cut. Windows and some network drives cannot open or flush a folder.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
