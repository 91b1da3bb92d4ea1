import io
import warnings

import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

from nsumnet.drawing import fonts
from nsumnet.drawing.figure import draw
from nsumnet.output.charts import BLUE, Chart, Intervals, Mark, Points

# Two characters of Linear B, which few systems have a font for.
NAME = "\U00010000\U00010001"


@pytest.fixture
def _installed_font(tmp_path, monkeypatch):
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    pen.lineTo((500, 700))
    pen.lineTo((900, 0))
    pen.closePath()
    builder, glyph = FontBuilder(1000), pen.glyph()
    builder.setupGlyphOrder([".notdef", "sign"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, NAME), "sign"))
    builder.setupGlyf({".notdef": glyph, "sign": glyph})
    builder.setupHorizontalMetrics({".notdef": (1000, 100), "sign": (1000, 100)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "A Test Sans", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "test.ttf")
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    font_manager.fontManager.addfont(tmp_path / "test.ttf")


def drawn(name):
    panels = [Intervals([Mark(name, 1)], title=name), Points(pd.DataFrame({"x": [0.5], "y": 0, "name": name}))]
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        figure = draw(Chart(panels, {name: BLUE}))
        figure.savefig(io.BytesIO(), format="png", dpi=30)
    rows, points = figure.axes
    return figure, [rows.get_yticklabels()[0], rows.title, points.texts[0], figure.legends[0].get_texts()[0]]


@pytest.mark.usefixtures("_installed_font")
def test_a_name_is_drawn_in_a_font_that_has_its_script():
    figure, texts = drawn(f"msm {NAME}")
    assert all("A Test Sans" in text.get_fontfamily()[1:] for text in texts)
    assert fonts.undrawable(figure) == []


def test_control_characters_are_spelt_out():
    _, texts = drawn("a\x1b\u202eb")
    assert {text.get_text() for text in texts} == {r"a\x1b\u202eb"}
