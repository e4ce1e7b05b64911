"""The scheme lab in the page."""

from urllib.parse import urlencode

import pytest
from controls import press
from playwright.sync_api import expect

pytestmark = [pytest.mark.browser, pytest.mark.site]


def test_a_typed_scheme_is_analysed_and_shared(page, site):
    page.goto(f"{site}/index.html")
    page.locator("article").get_by_role("link", name="scheme lab").first.click()
    page.wait_for_load_state("networkidle")
    lab = page.locator(".fd-lab")
    lab.get_by_label("Pick a scheme").select_option(label="Advection, Lax")
    expect(lab.get_by_role("status")).to_have_text("Done.")
    lab.get_by_label("Or type one").fill("u_i^{n+1} = u_i^n - C(u_i^n - u_{i-1}^n)")
    press(lab, "Analyse")
    expect(lab.get_by_role("status")).to_have_text("Done.")
    for heading in "Order", "Stability", "Modified equation":
        expect(lab.locator("tr", has_text=heading).locator("mjx-container").first).to_be_visible()
    expect(lab.locator("img")).to_have_count(2)
    expect(lab).to_contain_text("Stable with these values")

    curve = lab.locator("polyline.fd-computed")
    before = curve.get_attribute("points")
    lab.get_by_role("slider", name="step").fill("7")
    assert curve.get_attribute("points") != before
    lab.get_by_role("slider", name="C", exact=True).fill("1.2")
    expect(lab).to_contain_text("Unstable with these values: the largest |G| is 1.4.")  # 2C - 1

    shared = page.context.new_page()
    shared.goto(page.url)
    expect(shared.locator(".fd-lab")).to_contain_text("the largest |G| is 1.4.")
    expect(shared.locator("polyline.fd-computed")).to_have_attribute(
        "points", curve.get_attribute("points")
    )
    assert page.outside == []


def test_text_from_an_address_is_only_a_formula(page, site):
    text = "</textarea><img src=x onerror=\"document.title='ran'\"> __import__('js')"
    query = urlencode({"scheme": text, "start": "<b>", "step": "x", "at.r": "alert(1)"})
    page.goto(f"{site}/guide/scheme-lab.html?{query}")
    lab = page.locator(".fd-lab")
    expect(lab.get_by_label("Or type one")).to_have_value(text)
    expect(lab.get_by_role("status")).to_contain_text("is not a function that can be typed")
    assert lab.locator("img").count() == 0 and page.title() != "ran"
    lab.get_by_label("Or type one").fill("u[i,n+1] = <img src=x>")
    press(lab, "Analyse")
    expect(lab.get_by_role("status")).to_contain_text("<img src=x>")
    assert lab.locator("img").count() == 0
