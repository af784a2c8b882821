import re

from playwright.sync_api import expect

from tests.browser.accessibility import PHONE, faults_of, jargon_of


def open_page(page, url):
    """From one dashboard to another, Dash, Plotly and axe stay loaded."""
    if "/dashboards/" not in page.url or "/dashboards/" not in url:
        page.goto(url)
        return
    before = page.locator("#page h1").text_content()
    page.evaluate("url => { history.pushState(null, '', url); dispatchEvent(new PopStateEvent('popstate')) }", url)
    page.wait_for_function("old => (document.querySelector('#page h1')?.textContent ?? old) !== old", arg=before)


def test_every_roles_menu_pages_are_accessible_and_a_managers_are_in_plain_words(sign_in, new_page, demo):
    stranger = new_page(demo.url)
    stranger.goto("/accounts/login/")
    faults, checked = faults_of(stranger), set()
    for username in ("manager", "admin", "technical", "crew"):
        page = sign_in(username)
        paths = page.locator(".bar a").evaluate_all("links => links.map(link => link.pathname)")
        for path in sorted(set(paths)):
            answer = page.request.get(path)
            assert answer.ok, (username, path)
            # A page that another role has had with the same markup is not checked again.
            markup = frozenset(re.findall(r'<\w+|(?:class|name|type)="[^"]*"', answer.text().partition("</header>")[2]))
            if (answer.url, markup) not in checked:
                checked.add((answer.url, markup))
                open_page(page, answer.url)
                faults += faults_of(page)
                faults += jargon_of(page) if username == "manager" else []
    assert len(checked) > 15
    assert not faults, "\n".join(faults)


def test_on_a_phone_the_bar_is_one_line_that_unfolds(sign_in):
    page = sign_in("admin", viewport=PHONE)
    page.goto("/users/")
    bar = page.locator(".bar")
    assert bar.bounding_box()["height"] < 60
    bar.get_by_role("button", name="Menu").click()
    bar.get_by_text("Register", exact=True).click()
    bar.get_by_role("link", name="Ships and sites").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Ships and sites")

    page.set_viewport_size({"width": 1100, "height": 800})
    expect(bar.get_by_text("Register", exact=True)).to_be_visible()
    assert bar.bounding_box()["height"] < 60
