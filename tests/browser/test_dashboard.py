from playwright.sync_api import expect

from fleet.demo import catalogue


def follow(page, menu, entry):
    page.locator(".bar summary").get_by_text(menu, exact=True).click()
    page.locator(".bar").get_by_role("link", name=entry, exact=True).click()


def choose(page, name, option):
    page.locator(f".filter-{name} button.dash-dropdown").click()
    page.get_by_role("option", name=option).click()


def test_the_real_records_give_the_standards_figures(sign_in):
    page = sign_in("manager")
    page.goto("/dashboards/")
    follow(page, "Compare", "Ships")
    expect(page.locator("#table-comparison")).to_be_visible()
    choose(page, "dataset", "forced stops")
    figures = page.locator("#table-indicators")
    expect(figures.get_by_role("row", name="Ленсовет")).to_contain_text("136 h (95.5 to 201)")
    expect(figures.get_by_role("row", name="Моссовет")).to_contain_text("200 h")

    choose(page, "dataset", "pistons")
    expect(figures).to_contain_text("Николай Ананьев")
    follow(page, "Compare", "Parts")
    expect(page.locator(".bar .current")).to_have_text(["Compare", "Parts"])
    expect(page.locator(".answer")).to_contain_text("one failure in 44,600 running hours")  # 1 / 2.2432e-5
    figures.get_by_role("link", name="44,600 h").click()
    expect(page.locator("#failures tbody tr")).to_have_count(33)


def test_the_findings_and_the_manufacturer_to_stop_buying_stand_on_the_first_screen(sign_in):
    page = sign_in("manager")
    expect(page.locator("#findings")).to_contain_text(f"{catalogue.WEAK_GENSET_SHIP} / {catalogue.WEAK_GENSET_TAG}")
    page.goto("/dashboards/")
    expect(page.locator(".verdict")).to_contain_text(f"Stop buying {catalogue.BAD_MANUFACTURER}")
    expect(page.locator(".verdict")).to_contain_text("Very sure")
    page.get_by_role("link", name="See every manufacturer").click()
    expect(page.locator("#table-comparison tbody tr").first).to_contain_text(catalogue.BAD_MANUFACTURER)
    page.get_by_role("link", name="Read the full opinion").click()
    expect(page.locator(".verdict")).to_contain_text(f"Do not buy {catalogue.BAD_MANUFACTURER}")
    choose(page, "subject", "Luftkern")
    expect(page.locator(".verdict h2")).to_contain_text("Luftkern")


def test_a_click_on_a_point_opens_its_records(sign_in):
    page = sign_in("manager")
    page.goto("/dashboards/quarters?ship=Basalt+Cape")
    expect(page.locator("#refreshing")).to_be_empty()
    page.locator(".scatterlayer .point").nth(3).click(force=True)
    expect(page.get_by_role("heading", level=1)).to_have_text("The records behind the figure")
    assert "ship=Basalt+Cape" in page.url


def test_a_filter_goes_into_the_address(sign_in):
    page = sign_in("manager")
    page.goto("/dashboards/")
    choose(page, "ship", "Basalt Cape")
    page.wait_for_url("**/dashboards/?ship=Basalt+Cape")


def test_crew_see_no_other_ship(sign_in):
    page = sign_in("crew")
    page.goto("/dashboards/ships")
    expect(page.locator("#table-indicators")).to_contain_text("Amber Sound")
    assert not any(name in page.content() for name in catalogue.SHIP_NAMES[1:])
    page.goto("/dashboards/ships?ship=Garnet+Bay")
    expect(page.locator(".notice.error")).to_contain_text("nothing is known as “Garnet Bay”")


def test_an_expired_login_leads_to_the_login_form(sign_in):
    page = sign_in("manager", tolerate=["401", "Callback"])
    page.goto("/dashboards/")
    page.locator("#page h1").wait_for()
    page.context.clear_cookies(name="sessionid")
    follow(page, "Compare", "Models")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
