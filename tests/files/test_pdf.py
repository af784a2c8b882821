import io

from pypdf import PdfReader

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
