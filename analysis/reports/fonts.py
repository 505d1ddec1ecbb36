"""Finding fonts for names in any script."""

import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

MAIN_FAMILY = "DejaVu Sans"
"""Comes with Matplotlib, so reports look the same everywhere."""


@dataclass(frozen=True)
class Font:
    family: str
    path: str


@cache
def main_font(*, bold: bool = False, mono: bool = False) -> Font:
    family = f"{MAIN_FAMILY} Mono" if mono else MAIN_FAMILY
    wanted = font_manager.FontProperties(family=[family], weight="bold" if bold else "normal")
    return Font(family, str(font_manager.findfont(wanted)))


@cache
def fonts_with(character: str) -> tuple[Font, ...]:
    """The main font if it can draw ``character``, and otherwise the installed fonts that can."""
    if ord(character) in _characters(main_font().path) or unicodedata.category(character) == "Cc":
        return (main_font(),)
    return tuple(font for font in _installed() if ord(character) in _characters(font.path))


def code_point(character: str) -> str:
    """Stands for a character that no font has. Unlike an empty box, it keeps two names apart."""
    return f"[U+{ord(character):04X}]"


@cache
def _installed() -> list[Font]:
    upright = [entry for entry in font_manager.fontManager.ttflist if entry.style == "normal"]
    regular = sorted(upright, key=lambda entry: ("Sans" not in entry.name, entry.weight != 400, entry.name))
    families: dict[str, Font] = {}
    for entry in regular:
        if "Last Resort" not in entry.name and "LastResort" not in entry.name:
            families.setdefault(entry.name, Font(entry.name, entry.fname))
    return list(families.values())


@lru_cache(maxsize=64)
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
