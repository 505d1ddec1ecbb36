"""Finding and reading protocol files."""

from pathlib import Path

from acquisition.devices.toml_files import read_toml, validated
from acquisition.errors import KinelabError
from acquisition.protocols.model import Protocol

FORMAT_VERSION = 1
_SHIPPED = Path(__file__).with_name("shipped")


def shipped_protocols() -> list[str]:
    return sorted(path.stem for path in _SHIPPED.glob("[!.]*.toml"))


def shipped_path(name: str) -> Path:
    if name not in shipped_protocols():
        raise KinelabError(
            f"There is no protocol '{name}'. Choose from {', '.join(shipped_protocols())}, "
            "or give the path of a .toml file."
        )
    return _SHIPPED / f"{name}.toml"


def load_protocol(name_or_path: str | Path) -> Protocol:
    """A shipped protocol by its name, or a lab's own by its path. The file's name is the default name."""
    path = Path(name_or_path)
    if isinstance(name_or_path, str) and not path.suffix and len(path.parts) <= 1:
        path = shipped_path(name_or_path)
    content = read_toml(path, version=FORMAT_VERSION)
    name = content.setdefault("name", path.stem[:30])
    return validated(Protocol, {"title": str(name), **content}, source=path)
