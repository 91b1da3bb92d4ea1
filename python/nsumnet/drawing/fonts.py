"""A figure that can draw any name: with control characters spelt out, and in an installed font that has its script."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from nsumnet.output.escaping import printable_lines

__all__ = ["NamingFigure", "make_drawable", "undrawable"]


@cache
def _characters(font_file: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        if (font := FT2Font(font_file)).scalable:
            return frozenset(font.get_charmap())
    return frozenset()


@cache
def _add_new_fonts() -> None:
    """matplotlib lists the system's fonts once, so it misses one that was installed for the sake of a name."""
    listed = {font.fname for font in font_manager.fontManager.ttflist}
    for font_file in sorted(set(font_manager.findSystemFonts()) - listed):
        with suppress(OSError, RuntimeError, ValueError):
            font_manager.fontManager.addfont(font_file)


def _installed() -> Iterator[font_manager.FontEntry]:
    """Upright fonts, sans-serif ones first. Last Resort has a mere box for every character."""
    _add_new_fonts()
    fonts = [font for font in font_manager.fontManager.ttflist if font.style == "normal"]
    fonts.sort(key=lambda font: ("Sans" not in font.name, "Mono" in font.name, font.name))
    return (font for font in fonts if not font.name.replace(" ", "").lstrip(".").startswith("LastResort"))


@cache
def _family_with(character: str) -> str | None:
    return next((font.name for font in _installed() if ord(character) in _characters(font.fname)), None)


def _lacking(text: Text) -> list[str]:
    """The characters that a text's first font does not have."""
    if text.get_text().isascii():
        return []
    present = _characters(str(font_manager.findfont(text.get_fontproperties())))
    return [character for character in text.get_text() if character.isprintable() and ord(character) not in present]


def _spell_out_ticks(axis: Axis) -> None:
    """Ticks take their text from the formatter at every drawing."""
    if any(printable_lines(label.get_text()) != label.get_text() for label in axis.get_majorticklabels()):
        given: Any = axis.get_major_formatter()
        axis.set_major_formatter(lambda value, position: printable_lines(given(value, position)))
        axis.get_majorticklabels()


def make_drawable(text: Text) -> None:
    """The figure does this to all its texts when it is drawn. Call it to measure one before that."""
    text.set_text(printable_lines(text.get_text()))
    if others := list(filter(None, map(_family_with, _lacking(text)))):
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *others])))


def undrawable(figure: Figure) -> list[str]:
    """The texts of a drawn figure that have a character which no installed font has."""
    texts = [text for text in figure.findobj(Text) if not all(map(_family_with, _lacking(text)))]
    return list(dict.fromkeys(text.get_text() for text in texts))


class NamingFigure(Figure):
    def _make_names_drawable(self) -> None:
        for axes in self.axes:
            _spell_out_ticks(axes.xaxis)
            _spell_out_ticks(axes.yaxis)
        for text in self.findobj(Text):
            make_drawable(text)

    def lay_out(self) -> None:
        """Place the axes as drawing would, at less cost."""
        self._make_names_drawable()
        if engine := self.get_layout_engine():
            engine.execute(self)

    def draw(self, renderer: Any) -> None:
        self._make_names_drawable()
        super().draw(renderer)
