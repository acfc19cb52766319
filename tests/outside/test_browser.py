"""Uses a report in headless Chromium."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright


@pytest.fixture
def page(rungc, tmp_path):
    report = tmp_path / "report.html"
    rungc("report", "samples/dosing-tank.xml", "-o", report, status=1)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        problems = []
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda request: request.url == report.as_uri() or problems.append(request.url))
        page.goto(report.as_uri())
        yield page
        assert problems == []


def test_a_finding_leads_to_its_rung(page):
    page.locator(".finding figcaption a").first.click()
    rung = page.locator(".rung:target")
    expect(rung).to_be_in_viewport()
    expect(rung.locator("h4")).to_have_text("5")
    expect(rung.locator("g.fault")).to_have_text(["Q0_3", "Q0_2"])


def test_stepping_a_witness_lights_the_racing_coil_in_turns(page):
    coil_wire = page.locator('figure[data-rung$="-5"] [data-w="3.0"]')
    page.get_by_role("slider").focus()
    page.keyboard.press("End")
    lit = []
    for _ in range(4):
        lit.append("lit" in (coil_wire.get_attribute("class") or ""))
        page.get_by_text("Previous scan").click()
    assert lit in ([True, False, True, False], [False, True, False, True])
    expect(page.locator("output")).to_contain_text("racing")
    expect(page.locator(".timing .now")).to_have_count(1)


def test_an_element_and_its_instruction_highlight_each_other(page):
    rung = page.locator(".rung").first
    rung.locator("g", has_text="I0_1").hover()
    expect(rung.locator("span.hot")).to_have_text("ANDN I0_1")
    rung.locator("span", has_text="I0_0").hover()
    expect(rung.locator("g.hot")).to_have_text("I0_0")


def test_the_keyboard_reaches_rungs_and_elements(page):
    for key in ["j", "j", "ArrowRight", "ArrowRight"]:
        page.keyboard.press(key)
    expect(page.locator(".rung:focus span.hot")).to_have_text("AND I0_2")
    page.get_by_label("Filter").fill("q0_3")
    expect(page.locator(".uses tbody tr:visible")).to_have_count(1)


def test_dark_and_print(page):
    def background():
        return page.evaluate("getComputedStyle(document.body).backgroundColor")

    light = background()
    page.emulate_media(color_scheme="dark")
    assert background() != light
    page.emulate_media(media="print")
    assert background() == light
