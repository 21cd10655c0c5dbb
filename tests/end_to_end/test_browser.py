"""The report in a real browser."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

pytestmark = pytest.mark.slow

PHONE, DESKTOP = (360, 740), (1366, 768)
SEEN = "selector => [...document.querySelectorAll(selector)].map(item => item.checkVisibility())"


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        pytest.skip("needs chromium or google-chrome on the PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def visit(browser, built):
    pages, requests, errors = [], [], []
    address = (built.folder / "report/index.html").as_uri()

    def open_page(size=DESKTOP, **options):
        page = browser.new_page(
            viewport={"width": size[0], "height": size[1]}, offline=True, **options
        )
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", errors.append)
        page.goto(address)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert set(requests) == {address}
    assert not errors


def shown_areas(page):
    return set(
        page.locator("[data-area]:visible").evaluate_all("all => all.map(x => x.dataset.area)")
    )


@pytest.mark.parametrize("size", [PHONE, DESKTOP])
def test_nothing_overflows_and_every_link_has_a_target(visit, size):
    page = visit(size)
    page.locator(".area-menu select").first.select_option("")
    page.evaluate("document.querySelectorAll('details').forEach(item => item.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    assert (
        page.evaluate("""[...document.querySelectorAll('a[href^="#"]')]
        .filter(link => !document.getElementById(link.hash.slice(1))).map(link => link.hash)""")
        == []
    )
    assert page.locator("merror").count() == 0


def test_on_a_phone_whatever_is_cut_off_says_so(visit):
    page = visit(PHONE)
    page.locator(".overflows").first.wait_for()
    cues = page.locator(".scroll:visible").evaluate_all("""boxes => boxes
        .filter(box => box.scrollWidth > box.clientWidth + 2)
        .map(box => getComputedStyle(box, "::before").display)""")
    assert set(cues) == {"block"}
    assert page.locator("svg:visible").first.bounding_box()["width"] < PHONE[0]


def test_the_first_screen_holds_the_findings(visit):
    findings = visit().locator("#findings + ul")
    box = findings.bounding_box()
    assert box["y"] + box["height"] <= DESKTOP[1]
    for words in ("What happened in Italy", "averted", "reproduce"):
        assert words in findings.inner_text()


def test_the_keyboard_switches_the_area(visit):
    page = visit()
    assert shown_areas(page) == {"Italy"}
    page.locator(".area-menu select").nth(1).press("ArrowUp")
    assert shown_areas(page) == {"Veneto"}
    hidden = page.locator('[data-area="Lombardia"] figure').first.get_attribute("id")
    page.evaluate("name => location.hash = name", hidden)
    page.locator(f"#{hidden}").wait_for()


def test_the_keyboard_moves_the_interventions(visit, built):
    block = visit().locator(".shifts:visible")
    for _ in range(7):
        block.locator("input").press("ArrowLeft")
    where = {"area": "Italy", "scenario": "shifted", "number": -7, "quantity": "deaths"}
    deaths = built.results.value("estimate/scenarios", "median", **where)
    assert block.locator("output").inner_text().startswith("7 days sooner")
    assert f"Deaths: {float(f'{deaths:.2g}'):,.0f} " in block.locator("output").inner_text()
    assert block.locator(".chosen").evaluate_all("all => all.map(x => x.dataset.mark)") == [
        "-7",
        "-7",
    ]


def test_the_keyboard_filters_the_claims(visit, built):
    page = visit()
    page.locator("[name=paper]").press_sequentially("The SIR")
    page.keyboard.press("Tab")
    page.keyboard.type("err")
    expected = len(built.results.table("audit/claims", source="sir-notes", verdict="erratum"))
    assert page.locator("[data-paper] tbody tr:visible").count() == expected > 0


def test_without_scripts_every_area_shows_and_no_dead_control(visit):
    page = visit(java_script_enabled=False)
    assert len(shown_areas(page)) == 5
    assert not any(page.evaluate(SEEN, ".control"))
    page.locator("[data-paper] summary").first.click()
    assert page.locator("[data-paper] tbody tr").first.is_visible()


def test_print_shows_everything_whatever_was_chosen(visit):
    page = visit()
    page.locator("[name=verdict]").select_option("erratum")
    assert not all(page.evaluate(SEEN, "figure, tbody tr"))
    page.emulate_media(media="print")
    assert all(page.evaluate(SEEN, "figure, tbody tr"))
    assert not any(page.evaluate(SEEN, ".control"))
