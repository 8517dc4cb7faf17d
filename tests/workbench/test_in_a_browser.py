"""The work of each page in a real browser, from the click to the changed mart. The tests follow one another."""

import re
import socket
from urllib.parse import urlsplit

import httpx
import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from pipelines.locking import run_lock
from tests.support.browser import chromium
from tests.support.filings import NEW
from tests.support.site import wait_for
from tests.support.workbench import DOUBTED, SINKING, SOUND, UNITLESS, ledger, saved_files, served, without_unit

pytestmark = pytest.mark.slow
expect.set_options(timeout=90_000)

# What is wrong with a page as it is drawn: its width, the contrast of its text, and controls with no name.
FLAWS = """() => {
    const luminance = (colour) => {
        const [r, g, b] = colour.match(/[\\d.]+/g).map((v) => v / 255)
            .map((v) => v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4);
        return 0.2126 * r + 0.7152 * g + 0.0722 * b;
    };
    const behind = (element) => {
        const colour = getComputedStyle(element).backgroundColor;
        return colour === "rgba(0, 0, 0, 0)" ? behind(element.parentElement) : colour;
    };
    const flaws = document.documentElement.scrollWidth > innerWidth ? ["too wide"] : [];
    for (const element of [...document.querySelectorAll("body *:not(svg *)")].filter((e) => e.checkVisibility())) {
        const [dark, light] = [getComputedStyle(element).color, behind(element)].map(luminance).sort((a, b) => a - b);
        const hasText = [...element.childNodes].some((node) => node.nodeType === 3 && node.data.trim());
        if (hasText && (light + 0.05) / (dark + 0.05) < 4.5) flaws.push(`faint: ${element.outerHTML}`);
        const hasName = !element.matches("input, select") || element.labels.length || element.ariaLabel;
        if (!hasName) flaws.push(`nameless: ${element.outerHTML}`);
    }
    return flaws;
}"""


@pytest.fixture(scope="module")
def site(controller):
    return controller.site


@pytest.fixture(scope="module")
def tab(site):
    with served(site) as (_, address), chromium() as browser:
        origin = address.partition("/?")[0]
        page = browser.new_page(base_url=origin, viewport={"width": 768, "height": 1024}, locale="en-GB")
        page.noise = []
        page.on("console", lambda message: page.noise.append(message.text))
        page.on("pageerror", lambda error: page.noise.append(error))
        page.on("dialog", lambda dialog: page.noise.append(dialog.message))
        page.on("request", lambda request: request.url.startswith(origin) or page.noise.append(request.url))
        page.goto(address)
        assert page.url == f"{origin}/"
        yield page


@pytest.fixture
def page(tab):
    """It starts at Today, and must log nothing, and ask nothing of another server."""
    tab.goto("/")
    yield tab
    assert tab.noise == []


def flaws_of(page):
    page.wait_for_load_state()  # its text may show before its style has arrived
    return page.evaluate(FLAWS)


def follow(page, link, within="body"):
    """Clicks a link, and checks how the next page is drawn on a tablet."""
    with page.expect_navigation():
        page.locator(within).get_by_role("link", name=link).first.click()
    assert flaws_of(page) == []


def save(page, button):
    """Presses a button that saves, and waits until the page says that the marts have the change."""
    with page.expect_navigation():
        page.get_by_role("button", name=button, exact=True).click()
    expect(page.locator("#saved.good")).to_be_visible()
    assert flaws_of(page) == []


def test_customers_are_found_sorted_paged_and_downloaded(page):
    names = page.locator("#customers tbody td:first-child a")
    assert flaws_of(page) == []
    follow(page, "Customers", "nav")
    follow(page, "Customer", "thead")
    follow(page, "Next")
    expect(names.last).to_have_text("Žluťoučký kůň s.r.o.")
    page.get_by_label("Show").select_option("overdue")
    page.get_by_role("button", name="Find").click()
    expect(names).to_have_text(["Nejistá s.r.o.", "Potápěná a.s."])
    with page.expect_download() as download:
        page.get_by_role("button", name="Download for Excel").click()
    with download.value.path().open("rb") as file:
        rows = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python()
    assert [row[0] for row in rows] == ["IČO", DOUBTED, SINKING]


def test_a_company_is_reached_by_keyboard_and_a_figure_shows_its_page(page):
    for key in [*["Tab"] * 6, *"zlutoucky", "Enter"]:
        page.keyboard.press(key)
    follow(page, "Žluťoučký kůň s.r.o.")
    follow(page, "Models")
    follow(page, "Statements")
    page.locator("tr", has_text="Buildings").get_by_role("link", name="500,000").last.press("Enter")
    expect(page.locator("#place .caption")).to_contain_text(
        re.compile(r"Buildings \(Stavby\), 2025-12-31: 500,000.*sound.pdf, page 1")
    )
    expect(page.locator("#place .band")).to_be_in_viewport()
    follow(page, "What if")
    page.get_by_label("Equity", exact=True).fill("-1 000")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.locator("#result tr", has_text="Suggested limit").locator("td").last).to_have_text("0 CZK")
    assert flaws_of(page) == []


def test_an_override_waits_for_the_night_and_then_counts_until_it_is_ended(page, site):
    page.goto(f"/companies/CZ/{SOUND}")
    page.get_by_text("Override the rating").click()
    page.get_by_label("Rating").select_option("9")
    page.get_by_label("Why").fill("<i>lost its main customer</i>")
    page.get_by_label("Your name").fill("the credit desk")
    with run_lock(site.data):
        page.get_by_role("button", name="Save the override").click()
        expect(page.locator("#progress")).to_contain_text("waits for any other run")
        page.reload()
        expect(page.locator("#verdict")).not_to_contain_text("Rating 9")
    expect(page.locator("#override")).to_contain_text("<i>lost its main customer</i>")
    assert site.row("customer_risk", company_id=SOUND)["rating"] == 9
    page.locator("summary", has_text="End the override").click()
    page.locator("#end-override").get_by_label("Why").fill("it has a new one")
    save(page, "End the override")
    assert site.row("company_risk", company_id=SOUND)["override_rating"] is None


def test_a_doubtful_figure_is_typed_beside_its_page_and_settles_the_file(page, site):
    follow(page, "doubted.pdf", "#files")
    field, settle = page.get_by_label("Materiál, 2025-12-31"), page.get_by_role("button", name="Save and settle")
    expect(field).to_be_focused()
    expect(page.locator(".band.failing")).to_have_count(2)
    field.fill("102")
    expect(page.locator("#sums")).to_contain_text("which is 18 apart")
    expect(settle).to_be_disabled()
    field.fill("120")
    expect(page.locator("#sums")).to_contain_text("sums hold")
    expect(page.locator(".band.failing")).to_have_count(0)
    field.press("Enter")
    expect(page.locator(".sign-off").get_by_label("Note")).to_be_focused()
    save(page, "Save and settle the file")
    assert site.filing("doubted.pdf")["status"] == "loaded"
    assert site.row("financials", company_id=DOUBTED, fiscal_year=2025)["materials"] == 1000 * NEW["materials"]


def test_dropped_files_are_read_and_a_missing_unit_is_given_in_czech(page, site):
    follow(page, "Files", "nav")
    files = {"unitless.pdf": list(without_unit()), "saldo_2026-11.csv": list(ledger(250_000).encode())}
    dropped = """(files) => {
        const transfer = new DataTransfer();
        Object.entries(files).forEach(([name, bytes]) => transfer.items.add(new File([new Uint8Array(bytes)], name)));
        return transfer;
    }"""
    page.dispatch_event(".drop", "drop", {"dataTransfer": page.evaluate_handle(dropped, files)})
    expect(page.locator("#saves tbody tr").first).to_contain_text("needs review unitless.pdf")
    assert site.row("customer_risk", company_id=SOUND)["exposure"] == 250_000
    follow(page, "unitless.pdf")
    follow(page, "Česky")
    page.get_by_label("Částky jsou v").select_option("1000")
    save(page, "Uložit")
    assert site.row("financials", company_id=UNITLESS)["buildings"] == 1000 * NEW["buildings"]
    for link in ("Dnes", "Odběratelé", "Soubory"):
        follow(page, link, "nav")


def test_a_killed_server_loses_no_save_and_keeps_no_half_of_one(controller, site):
    before, form = saved_files(site), {"rating": "7", "note": "saved before the kill", "author": "the credit desk"}
    with run_lock(site.data), served(site) as (server, address), httpx.Client(trust_env=False) as client:
        where, key = (
            urlsplit(address),
            re.search(r'form_key" value="(\w+)', client.get(address.replace("/?", "/files?")).text),
        )
        reply = client.post(f"http://{where.netloc}/companies/CZ/{SINKING}/override", data=form | {"form_key": key[1]})
        assert reply.status_code == 303
        half = client.build_request(
            "POST",
            f"http://{where.netloc}/files",
            data={"form_key": key[1]} | form,
            files={"files": ("cut.csv", ledger(1).encode() * 2000)},
        )
        head = "".join(f"{name}: {value}\r\n" for name, value in half.headers.items())
        with socket.create_connection((where.hostname, where.port)) as connection:
            connection.sendall(f"POST /files HTTP/1.1\r\n{head}\r\n".encode() + half.read()[:-1000])
            server.kill()
    assert [name.partition("/")[2] for name in saved_files(site) if name not in before] == ["_overrides.xlsx"]
    with served(site) as (server, _):
        wait_for(lambda: site.mart("overrides", rating=7).height, server)
