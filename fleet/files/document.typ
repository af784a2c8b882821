#let doc = json(bytes(sys.inputs.content))
#let rule = 0.4pt + luma(170)

#set document(title: doc.title)
#set text(font: doc.fonts, size: 8.5pt, lang: doc.language)
#set page(
  paper: "a4", flipped: doc.landscape, margin: (x: 16mm, y: 20mm), numbering: "1 / 1",
  header: text(fill: luma(80))[#doc.header #h(1fr) Fleet Reliability],
)
#show heading: set text(fill: rgb("#12304d"))
#show heading: set block(above: 1.5em, below: 0.9em)

#heading(level: 1, doc.title)

#let marked(body) = block(stroke: (left: 2pt + rgb("#875a00")), inset: (left: 6pt, y: 2pt), body)
#if doc.warning != "" { marked(doc.warning) }

#for part in doc.blocks {
  if part.kind == "heading" {
    heading(level: 2, part.text)
  } else if part.kind == "paragraph" {
    let body = par(text(weight: if part.strong { "bold" } else { "regular" }, part.text))
    if part.marked { marked(body) } else { body }
  } else if part.kind == "facts" {
    table(columns: (2fr, 3fr), stroke: (x: none, y: rule), ..part.rows.flatten())
  } else if part.kind == "table" {
    set text(size: if part.headings.len() > 7 { 7pt } else { 8pt }, hyphenate: true)
    table(
      columns: part.headings.len(),
      stroke: rule,
      align: (x, y) => if x in part.numeric { right } else { left },
      fill: (x, y) => if y == 0 { luma(238) },
      table.header(..part.headings.map(strong)),
      ..part.rows.flatten(),
    )
  } else if part.kind == "chart" {
    image(bytes(part.svg), format: "svg", width: (if doc.landscape { 70% } else { 100% }) * (if part.narrow { 0.7 } else { 1 }))
  } else if part.kind == "signatures" {
    block(above: 2.5em, breakable: false, grid(
      columns: (2fr, 2fr, 2fr), row-gutter: 2em, column-gutter: 1em, align: bottom,
      ..part.rows.map(row => (row.at(0), line(length: 100%, stroke: rule), row.at(1))).flatten(),
    ))
  } else if part.kind == "break" {
    pagebreak(weak: true)
  }
}
