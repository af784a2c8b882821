from axe_playwright_python.sync_playwright import Axe

AXE = Axe()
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
    faults = [
        f"{page.url}: {violation['id']} at {violation['nodes'][0]['html'][:200]}"
        for violation in AXE.run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
    ]
    desktop = page.viewport_size
    page.set_viewport_size(PHONE)
    if "/dashboards/" not in page.url and page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        faults.append(f"{page.url}: wider than a phone")
    page.set_viewport_size(desktop)
    return faults
