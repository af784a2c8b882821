import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from fleet.accounts.models import Role
from fleet.demo.views import ended_cookie
from tests.processes import server
from tests.support import require

QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
PATIENCE_MILLISECONDS = 60_000


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="module")
def browser():
    """Ended with each module: while Playwright runs, its event loop keeps the ORM from this thread."""
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    require(path, "Chromium on PATH")
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """`serve --demo`, shared by the tests. Each feature changes only records of its own."""
    with server(tmp_path_factory.mktemp("demo"), "--demo") as running:
        yield running


@pytest.fixture
def new_page(browser):
    """Opens pages, each with its own cookies, and fails the test if a console shows an error."""
    contexts, errors = [], []

    def open_page(url, *, tolerate=(), **options):
        def note(message):
            if message.type == "error" and not any(text in message.text for text in tolerate):
                errors.append(message.text)

        contexts.append(browser.new_context(base_url=url, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MILLISECONDS)
        page.on("console", note)
        page.on("pageerror", lambda error: errors.append(str(error)))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def sign_in(demo, new_page):
    """A page of the demo, as "crew", "technical", "manager" or "admin"."""

    def as_user(username, *, tour=False, **options):
        page = new_page(demo.url, **options)
        if not tour:
            page.context.add_cookies([{"name": ended_cookie(role), "value": "1", "url": demo.url} for role in Role])
        page.goto("/accounts/login/")
        page.locator("[name=username]").fill(username)
        page.locator("[name=password]").fill(demo.passwords[username])
        page.locator("[name=password]").press("Enter")
        page.wait_for_url(lambda url: "/login/" not in url)
        return page

    return as_user
