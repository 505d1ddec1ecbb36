"""Plain text in any script as ReportLab's markup."""

from functools import cache
from itertools import groupby
from xml.sax.saxutils import escape

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from analysis.reports.fonts import code_point, fonts_with, main_font

# PDF readers bring these themselves. Each goes with the legacy encoding that holds its characters.
_READERS_FONTS = {"STSong-Light": "gbk", "HeiseiKakuGo-W5": "cp932", "HYGothic-Medium": "euc_kr"}


@cache
def embedded(path: str) -> str:
    """Register a TrueType file, and return its name."""
    pdfmetrics.registerFont(TTFont(name := f"font{len(pdfmetrics.getRegisteredFontNames())}", path))
    return name


def markup(text: str) -> str:
    parts = []
    for font, run in _runs(text):
        parts.append(f'<font name="{font}">{escape(run)}</font>' if font else escape(run))
    return "".join(parts)


def width(text: str, font: str, size: float) -> float:
    return sum(pdfmetrics.stringWidth(run, own or font, size) for own, run in _runs(text))


def _runs(text: str) -> list[tuple[str | None, str]]:
    runs = [(font, "".join(characters)) for font, characters in groupby(text, _font_of)]
    return [(font, "".join(map(code_point, run)) if font is None else run) for font, run in runs]


@cache
def _font_of(character: str) -> str | None:
    """Empty for the main font, and None where no font has the character."""
    for font in fonts_with(character):
        if font == main_font():
            return ""
        if name := _try_embedding(font.path):
            return name
    for name, encoding in _READERS_FONTS.items():
        if character.encode(encoding, "ignore"):
            pdfmetrics.registerFont(UnicodeCIDFont(name))
            return name
    return None


@cache
def _try_embedding(path: str) -> str | None:
    try:
        return embedded(path)
    except TTFError:  # PostScript outlines, or a licence that forbids embedding.
        return None
