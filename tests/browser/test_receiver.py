import re

from playwright.sync_api import expect

from tests.browser.driver import (
    answer,
    choose,
    downloaded,
    fill,
    headline,
    open_tab,
    run,
    settle,
    unfold,
    upload,
    visit,
)

DIVIDER = (
    "* divider.asc\nV1 in 0 AC 1\nR1 in mid 3k\nR2 mid 0 1k\nC1 mid 0 1µ\n.ac list 1m 2m\n.backanno\n.end\n"
)


def test_the_example_shows_every_step(server, page):
    visit(page, f"{server.url}/receiver")
    expect(headline(page)).to_contain_text("dB at 110 MHz")
    expect(answer(page)).to_contain_text("Fresh trials confirm it")
    for tab, text in {
        "Influence": "Influence of temperature across the sweep",
        "Advice": "Both groupings",
        "Allocation": "Buy tighter",
        "Circuit": "Blocks of front-end.cir",
        "Life and Q": "Capacitor Q at 110 MHz",
    }.items():
        open_tab(page, tab)
        expect(page.get_by_text(text).first).to_be_visible()


def edit_first_tolerance(page, text):
    """The grid is a canvas, so its cell is reached with the keyboard."""
    page.get_by_test_id("stDataFrame").first.click(position={"x": 20, "y": 52})
    for key in ("ArrowRight", "ArrowRight", "Enter"):
        page.wait_for_timeout(200)
        page.keyboard.press(key)
    page.locator("textarea.gdg-input").fill(text)
    page.wait_for_timeout(200)
    page.keyboard.press("Enter")
    settle(page)


def saved_parts(page):
    return downloaded(page, page.get_by_role("button", name="Save as CSV")).decode("utf-8-sig")


def test_own_netlist_with_edited_parts_and_its_link(server, page, tmp_path):
    (tmp_path / "divider.net").write_text(DIVIDER, "utf-16")
    (tmp_path / "parts.csv").write_text("Part;Tolerance (%)\nR2;0\n")
    visit(page, f"{server.url}/receiver")
    upload(page, "Netlist", tmp_path / "divider.net")
    expect(page.get_by_text("Choose the output node in the sidebar.")).to_be_visible()
    choose(page, "Output node", "mid")
    unfold(page, "Edit the parts")
    upload(page, "Parts table", tmp_path / "parts.csv")
    edit_first_tolerance(page, "10,0 %")
    unfold(page, "Defaults for parts")
    fill(page, re.compile("^Capacitors.*tolerance"), 20)
    assert [row.split(",")[2] for row in saved_parts(page).splitlines()[1:]] == ["10.0", "0.0", "20.0"]
    link = run(page)
    expect(headline(page)).to_contain_text("-12.04 dB")
    expect(headline(page)).to_contain_text("u = 0.38 dB")

    shown = headline(page).inner_text()
    visit(page, link)
    expect(headline(page)).to_have_text(shown)
    expect(page.get_by_text("from earlier inputs")).to_have_count(0)


def test_a_nonlinear_netlist_is_refused_and_can_be_mended(server, page, tmp_path):
    text = DIVIDER.replace("mid", "out")
    (tmp_path / "clamp.cir").write_text(text.replace(".ac", "D1 out 0 D\n.ac"), "utf-8")
    visit(page, f"{server.url}/receiver")
    upload(page, "Netlist", tmp_path / "clamp.cir")
    expect(page.get_by_test_id("stAlert").first).to_contain_text("line 6: D1 is a diode")
    expect(answer(page)).to_have_count(0)
    unfold(page, "Netlist text")
    fill(page, "Text of the netlist", text)
    run(page)
    expect(headline(page)).to_contain_text("-12.041 dB")
