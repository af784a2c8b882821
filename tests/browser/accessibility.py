import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import TimeoutError as Timeout

AXE = Axe()
# Axe's whole result, with all that passed, is slow to hand over.
VIOLATIONS = "axe.run({resultTypes: ['violations'], preload: false}).then(result => result.violations)"
PHONE = {"width": 390, "height": 800}
CHARTS_DRAWN = "[...document.querySelectorAll('.dash-graph')].every(chart => chart.querySelector('.main-svg'))"


def faults_of(page):
    """What axe calls serious or critical, and a page that is wider than a phone."""
    if "/dashboards/" in page.url:
        page.locator("#page h1").wait_for(state="attached")
        page.wait_for_function(f"() => {CHARTS_DRAWN}")
    if page.locator("#api-docs").count():
        page.locator(".opblock-tag").first.wait_for()
    # A table's later rows are built as its first are, and would take most of the time.
    page.evaluate("document.querySelectorAll('tbody tr:nth-child(n+6)').forEach(row => row.hidden = true)")
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.axe_script)
    faults = [
        f"{page.url}: {violation['id']} at {violation['nodes'][0]['html'][:200]}"
        for violation in page.evaluate(VIOLATIONS)
        if violation["impact"] in ("serious", "critical")
    ]
    desktop = page.viewport_size
    page.set_viewport_size(PHONE)
    try:  # Charts shrink a moment after the window does.
        page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth", timeout=10_000)
    except Timeout:
        faults.append(f"{page.url}: wider than a phone")
    page.set_viewport_size(desktop)
    return faults


JARGON = re.compile(
    r"[α-ωΑ-Ω]|\de-?\d|\(\d+\.\d+ ?[a-z]\)|\b[pZ] ?[=<:] ?\d|\b(formula|clause|table|field|appendix)s? \d"
    r"|shrunk|weibull|laplace|poisson|kaplan|failure flow",
    re.IGNORECASE,
)
# The standards' own forms and sheets, the trail that quotes them, and the tools of those who came for the statistics.
TECHNICAL = ("/dashboards/summary", "/gensets/", "/spares/calculator/", "/audit/", "/workbench/", "/api/")


def jargon_of(page):
    """In what the page shows before anything is unfolded."""
    shown = "" if any(path in page.url for path in TECHNICAL) else page.locator("main").inner_text()
    return [f"{page.url}: jargon in “{line[:200]}”" for line in shown.splitlines() if JARGON.search(line)]
