"""The report in a real browser."""

import gzip
import shutil
from urllib.parse import quote

import pytest
from playwright.sync_api import expect, sync_playwright

from epiphase.report import drawings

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


@pytest.fixture(scope="module")
def address(built, tmp_path_factory):
    """The page lies alone in a folder, as it does when it was sent to somebody."""
    folder = tmp_path_factory.mktemp("sent")
    shutil.copy(built.folder / "report/index.html", folder)
    return (folder / "index.html").as_uri()


@pytest.fixture
def visit(browser, address):
    pages, requests, errors = [], [], []

    def open_page(size=DESKTOP, view="", **options):
        page = browser.new_page(
            viewport={"width": size[0], "height": size[1]}, offline=True, **options
        )
        page.on("request", lambda request: requests.append(request.url.partition("?")[0]))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(address + view)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert {url for url in requests if not url.startswith("blob:")} == {address}
    assert not errors


def unfold(page):
    page.evaluate("document.querySelectorAll('details').forEach(item => item.open = true)")
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def shown_areas(page):
    return set(
        page.locator("[data-area]:visible").evaluate_all("all => all.map(x => x.dataset.area)")
    )


@pytest.mark.parametrize("size", [PHONE, DESKTOP])
def test_nothing_overflows_and_every_link_has_a_target(visit, size):
    page = visit(size)
    page.locator(".area-menu select").first.select_option("")
    unfold(page)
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
    assert (
        page.locator(".overflows:not([tabindex]), .scroll[tabindex]:not(.overflows)").count() == 0
    )


def test_on_a_phone_every_figure_is_whole_and_readable(visit):
    page = visit(PHONE, "?areas=all")
    unfold(page)
    expect(page.locator("figure svg:empty")).to_have_count(0)
    figures = page.locator("figure:not(.table)").evaluate_all("""all => all.map(figure => {
        const drawings = [...figure.querySelectorAll("svg")].filter(svg => svg.checkVisibility());
        const frame = drawings[0].getBoundingClientRect();
        const scale = frame.width / drawings[0].viewBox.baseVal.width;
        const cut = [...drawings[0].querySelectorAll("text")].filter(text => {
            const box = text.getBoundingClientRect();
            return Math.max(frame.left - box.left, box.right - frame.right,
                frame.top - box.top, box.bottom - frame.bottom) > 3;
        }).map(text => text.textContent);
        return {id: figure.id, count: drawings.length, right: frame.right, scale, cut};
    })""")
    assert len(figures) > 100
    # At this scale, a text of 9 points is at least 8 pixels high.
    assert [
        figure
        for figure in figures
        if figure["count"] != 1 or figure["right"] > PHONE[0] or figure["scale"] < 0.89
    ] == []
    assert [figure for figure in figures if figure["cut"]] == []


def test_on_a_phone_every_table_shows_all_its_columns(visit):
    page = visit(PHONE, "?areas=all")
    unfold(page)
    boxes = page.locator(".table > .scroll")
    assert boxes.count() > 100
    cut = "all => all.filter(x => x.scrollWidth > x.clientWidth + 2).map(x => x.parentNode.id)"
    assert boxes.evaluate_all(cut) == []
    page.set_viewport_size({"width": DESKTOP[0], "height": DESKTOP[1]})
    expect(page.locator("#table-scorecard .stacked")).to_have_count(0)
    expect(page.locator("#table-scorecard .column-name:visible")).to_have_count(0)


def test_a_card_names_each_value_by_all_headers_above_it(visit):
    page = visit(PHONE)
    unfold(page)
    table = page.locator("table.stacked", has_text="Plain, Tables 2 and 3")
    names = table.locator("tbody tr").first.locator(".column-name").all_inner_texts()
    assert names[:4] == [
        "Step",
        "Plain, Table 1, printed",
        "Plain, Table 1, computed",
        "Plain, Tables 2 and 3, printed",
    ]


def test_on_a_phone_the_controls_reach_the_narrow_drawing_and_the_cards(visit, built):
    page = visit(PHONE, "?shift=3&paper=sir-notes&verdict=erratum")
    expect(page.locator(".shifts:visible .narrow-drawing .chosen")).to_have_count(2)
    assert page.locator(".shifts:visible output").inner_text().count("Reported deaths") == 1
    expected = len(built.results.table("audit/claims", source="sir-notes", verdict="erratum"))
    assert page.locator("[data-paper] .stacked tbody tr:visible").count() == expected


def test_the_first_screen_holds_the_findings(visit):
    findings = visit().locator("#findings + p + ul")
    box = findings.bounding_box()
    assert box["y"] + box["height"] <= DESKTOP[1]
    for words in ("had been infected", "reproduction number", "averted"):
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
    assert (
        f"Reported deaths: {float(f'{deaths:.2g}'):,.0f} " in block.locator("output").inner_text()
    )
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


def choose_a_view(page):
    page.locator(".area-menu select").first.select_option("Veneto")
    page.locator(".shifts:visible input").fill("-7")
    page.locator("[name=verdict]").select_option("erratum")


def view_of(page):
    """Return what the controls say, and what the page shows."""
    return {
        "menus": set(
            page.locator(".area-menu select").evaluate_all("all => all.map(x => x.value)")
        ),
        "areas": shown_areas(page),
        "slider": page.locator(".shifts:visible input").input_value(),
        "shift": page.locator(".shifts:visible output").inner_text().partition(".")[0],
        "filter": page.locator("[name=verdict]").input_value(),
        "verdicts": set(
            page.locator("[data-paper] tbody tr:not(.off)").evaluate_all(
                "all => all.map(x => x.dataset.verdict)"
            )
        ),
    }


CHOSEN = {
    "menus": {"Veneto"},
    "areas": {"Veneto"},
    "slider": "-7",
    "shift": "7 days sooner",
    "filter": "erratum",
    "verdicts": {"erratum"},
}


def test_the_view_survives_back_a_reload_and_a_shared_link(visit, address):
    page = visit()
    choose_a_view(page)
    assert page.url == f"{address}?area=Veneto&shift=-7&verdict=erratum"
    page.goto("about:blank")
    page.go_back()
    assert view_of(page) == CHOSEN
    page.reload()
    assert view_of(page) == CHOSEN
    assert view_of(visit(view=page.url.removeprefix(address))) == CHOSEN


def test_the_view_survives_where_the_address_may_not_change(visit, address):
    page = visit()
    page.evaluate("""() => {
        const replace = history.replaceState.bind(history);
        history.replaceState = (state, title, url) => {
            if (url) throw new DOMException("", "SecurityError");
            replace(state, title);
        };
    }""")
    choose_a_view(page)
    page.locator("nav a").last.click()
    assert view_of(page) == CHOSEN
    assert "?" not in page.url
    page.reload()
    assert view_of(page) == CHOSEN


@pytest.mark.parametrize("size", [PHONE, DESKTOP])
def test_anchors_keep_the_view_and_back_keeps_the_place(visit, address, size):
    page = visit(size)
    choose_a_view(page)
    page.locator('nav a[href="#claims"]').click()
    expect(page.locator("#claims")).to_be_in_viewport()
    assert view_of(page) == CHOSEN
    shared = visit(size, page.url.removeprefix(address))
    expect(shared.locator("#claims")).to_be_in_viewport()
    assert view_of(shared) == CHOSEN
    shared.locator(".shifts:visible output").scroll_into_view_if_needed()
    # The browser's own return misses now and then, so on a phone the page must manage without it.
    if size == PHONE:
        shared.evaluate("history.scrollRestoration = 'manual'")
    shared.goto("about:blank")
    shared.go_back()
    expect(shared.locator(".shifts:visible output")).to_be_in_viewport()


def test_back_within_the_page_shows_the_view_of_that_address(visit):
    page = visit(view="?area=Veneto")
    page.locator("nav a").last.click()
    page.locator(".area-menu select").first.select_option("Piemonte")
    page.go_back()
    expect(page.locator(".area-menu select").first).to_have_value("Veneto")
    assert shown_areas(page) == {"Veneto"}


def test_an_anchor_reveals_its_target_but_does_not_undo_a_later_choice(visit):
    page = visit(view="?paper=italy-thesis#table-claims-sir-notes")
    expect(page.locator("#table-claims-sir-notes")).to_be_in_viewport()
    assert "paper=" not in page.url
    hidden = page.locator('[data-area="Lombardia"] figure').first.get_attribute("id")
    page.evaluate("name => location.hash = name", hidden)
    expect(page.locator(f"#{hidden}")).to_be_in_viewport()
    assert "area=Lombardia" in page.url
    page.locator(".area-menu select").first.select_option("Veneto")
    page.reload()
    assert shown_areas(page) == {"Veneto"}


def test_what_the_page_does_not_offer_is_ignored_in_the_address(visit):
    text = quote('"]<b id="from-address">')
    keys = ("area", "areas", "shift", "paper", "verdict", "theme")
    page = visit(view="?" + "&".join(f"{key}={text}" for key in keys) + "#%E0%")
    assert view_of(page) == view_of(visit())
    assert "from-address" not in page.content()


@pytest.mark.parametrize("size", [PHONE, DESKTOP])
def test_the_first_tab_leads_to_the_contents(visit, size):
    page = visit(size)
    page.keyboard.press("Tab")
    expect(page.locator(":focus")).to_contain_text("Go to the contents")
    expect(page.locator(":focus")).to_have_css("clip-path", "none")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    expect(page.locator("nav a").first).to_be_focused()
    expect(page.locator("nav a").first).to_be_in_viewport()


def test_a_shortcut_leads_to_the_contents_from_anywhere(visit):
    page = visit()
    page.locator("[name=verdict]").focus()
    page.keyboard.press("Alt+c")
    expect(page.locator("nav")).to_be_focused()
    expect(page.locator("[name=verdict]")).to_be_in_viewport()


def lightness(page):
    """Return whether the page, its text, a figure's ground and a figure's text are light."""
    return page.evaluate(r"""() => [
        ["body", "backgroundColor"], ["body", "color"], ["svg path", "fill"], ["svg text", "fill"],
    ].map(([selector, key]) =>
        getComputedStyle(document.querySelector(selector))[key].match(/\d+/g)[1] > 128)""")


LIGHT, DARK = [True, False, True, False], [False, True, False, True]


def test_the_page_follows_a_dark_system_and_prints_light(visit):
    page = visit(color_scheme="dark", java_script_enabled=False)
    assert lightness(page) == DARK
    note = page.locator("figcaption", has_text="black line").locator(".in-the-dark").first
    expect(note).to_have_css("display", "inline")
    page.emulate_media(media="print")
    assert lightness(page) == LIGHT
    expect(note).to_have_css("display", "none")


def test_the_reader_may_choose_other_colours_than_the_systems(visit):
    page = visit(color_scheme="light")
    assert lightness(page) == LIGHT
    page.locator("#theme-menu select").select_option("dark")
    page.reload()
    assert lightness(page) == DARK
    page.emulate_media(media="print")
    assert lightness(page) == LIGHT
    assert lightness(visit(view="?theme=light", color_scheme="dark")) == LIGHT


def download(page, link):
    with page.expect_download() as started:
        link.click()
    return started.value.suggested_filename, started.value.path().read_bytes()


def test_a_link_to_data_saves_the_table(visit, built):
    page = visit()
    table = (built.folder / "results/estimate/reproduction.csv").read_bytes()
    link = page.locator("figcaption a:visible", has_text="estimate/reproduction.csv").first
    assert download(page, link) == ("estimate-reproduction.csv", table)
    assert page.locator('a[href^="../"]').count() == 0


def test_without_scripts_a_link_to_data_leads_to_the_compressed_table(visit, built):
    page = visit(java_script_enabled=False)
    page.locator("figcaption a:visible", has_text="estimate/reproduction.csv").first.click()
    name, content = download(page, page.locator(":target"))
    assert name == "estimate-reproduction.csv.gz"
    table = (built.folder / "results/estimate/reproduction.csv").read_bytes()
    assert gzip.decompress(content) == table


def test_only_the_draws_are_too_large_for_the_page_and_it_says_so(visit):
    page = visit()
    (absent,) = page.locator("#attachments li:not(:has(a))").all_text_contents()
    assert absent.startswith("estimate/draws.csv (too large to include in this page")
    assert page.locator("figcaption", has_text=absent).count() > 0
    assert page.locator("a", has_text="estimate/draws.csv").count() == 0


def test_a_large_page_unpacks_its_later_figures(browser, built, tmp_path, monkeypatch):
    monkeypatch.setattr(drawings, "MOST_PLAIN_BYTES", 1)
    figure = drawings.Drawings(built.folder / "results/figures").inline("estimate/overview", "")
    html = (built.folder / "report/index.html").read_text(encoding="utf-8")
    changed = html.replace("</main>", f'<div id="late">{figure}</div></main>')
    (tmp_path / "large.html").write_text(changed, encoding="utf-8")
    for has_scripts, words in ((True, "Lombardia"), (False, "needs scripts")):
        page = browser.new_page(java_script_enabled=has_scripts)
        page.goto((tmp_path / "large.html").as_uri())
        expect(page.locator("#late svg")).to_contain_text(words)
        page.close()
