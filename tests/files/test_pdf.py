import io

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from pypdf import PdfReader

from fleet.files import fonts
from fleet.files.charts import svg_chart
from fleet.files.pdf import Document

MARKUP = '#panic("x") *Ленсовет* $a$ <b>'


def test_text_stays_text_in_a_pdf_and_its_chart():
    svg = svg_chart(lambda axes: axes.barh([MARKUP], [1]))
    assert "<b>" not in svg
    document = Document("Title", header="Head")
    document.paragraph(MARKUP)
    document.facts([("Ship", MARKUP)])
    document.table(["Ship", "Hours"], [[MARKUP, 5]], numeric=[1])
    document.chart(svg)
    document.signatures([("Chief engineer", "")])
    assert PdfReader(io.BytesIO(document.render())).pages[0].extract_text().count(MARKUP) == 4


def write_font(path, letter):
    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0))
    pen.lineTo((500, 700))
    pen.lineTo((900, 0))
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "letter"])
    builder.setupCharacterMap({ord(letter): "letter"})
    builder.setupGlyf(dict.fromkeys([".notdef", "letter"], pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys([".notdef", "letter"], (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Harbour", "styleName": "Regular", "psName": "Harbour"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return path


def test_the_machines_font_draws_what_the_usual_one_lacks_and_the_rest_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "machine_fonts", lambda: [write_font(tmp_path / "harbour.ttf", "海")])
    page = PdfReader(io.BytesIO(Document("海 한").render())).pages[0]
    assert any("Harbour" in font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values())
    assert "no font for some characters (U+D55C)" in page.extract_text()
