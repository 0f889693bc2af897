import warnings

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from reports import fonts
from reports.canvas import figure_files
from reports.formats import OutputWarning

CHINESE, HINDI, THAI = "北京", "दिल्ली", "กรุงเทพ"


def drawn(text, file_format):
    def plot():
        figure = Figure(figsize=(1, 0.3))
        figure.text(0, 0.3, text)
        return figure

    return figure_files({"name": plot}, [file_format])


def font_of_triangles(path, characters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 800))
    pen.lineTo((800, 0))
    pen.closePath()
    triangle = pen.glyph()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "triangle"])
    font.setupCharacterMap({ord(character): "triangle" for character in characters})
    font.setupGlyf({".notdef": triangle, "triangle": triangle})
    font.setupHorizontalMetrics({".notdef": (900, 0), "triangle": (900, 0)})
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    font.setupOS2()
    font.setupPost()
    font.save(path)
    return str(path)


@pytest.fixture
def installed(monkeypatch):
    """The font files of the machine, at first none."""
    files = []
    monkeypatch.setattr(fonts, "findSystemFonts", lambda: files)
    monkeypatch.setattr(fontManager, "ttflist", list(fontManager.ttflist))
    return files


@pytest.mark.parametrize(("name", "file_format"), [(CHINESE, "png"), (HINDI, "png"), (THAI, "pdf")])
def test_a_name_that_no_font_can_draw_is_a_warning(installed, name, file_format):
    with pytest.warns(OutputWarning, match=f"No installed font can draw {name}, so") as heard:
        drawn(name, file_format)
    assert len(heard) == 1


@pytest.mark.filterwarnings("error")
def test_svg_needs_no_font_and_the_house_font_has_greek_and_cyrillic(installed):
    assert THAI in drawn(THAI, "svg")["name.svg"].decode()
    assert drawn("Αθήνα Київ", "png") != drawn("Λάρισα Львів", "png")


def test_a_newly_installed_font_is_used_and_a_damaged_one_passed_over(installed, tmp_path):
    with pytest.warns(OutputWarning):
        boxes = drawn(THAI, "png")
    (tmp_path / "damaged.ttf").write_text("not a font")
    installed += [str(tmp_path / "damaged.ttf"), font_of_triangles(tmp_path / "thai.ttf", THAI)]
    with warnings.catch_warnings(action="error"):
        assert drawn(THAI, "png") != boxes
    with pytest.warns(OutputWarning, match=CHINESE):
        drawn(f"{THAI}-{CHINESE}", "png")
