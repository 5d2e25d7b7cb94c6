"""The upload widget, as a user meets it on the FSV page. The files are synthetic."""

import numpy as np
from playwright.sync_api import expect

from tests.browser.driver import choose, fill, headline, run, settle, unfold, upload, visit

X = np.arange(1000, 1200) * 5
Y = np.round(5 + 3 * np.sin(X / 200), 3)


def sidebar(page):
    return page.get_by_test_id("stSidebar")


def test_an_ambiguous_file_is_settled_and_its_overrides_travel_with_the_link(server, page, tmp_path):
    measured, model = tmp_path / "measured.csv", tmp_path / "model.csv"
    rows = (f"{x / 1000:.3f};{y:.3f}".replace(".", ",") for x, y in zip(X, Y, strict=True))
    measured.write_text("\n".join(["f (MHz);*Level* (dB)", *rows]))
    model.write_text("\n".join(["f (MHz),L (dB)", *(f"{x},{y}" for x, y in zip(X, Y, strict=True))]))
    visit(page, f"{server.url}/fsv")
    upload(page, "Model", model)
    upload(page, "Measurement", measured)
    expect(page.get_by_text("is ambiguous")).to_be_visible()

    choose(page, "Decimal mark", "Comma: 1,5")  # the settings have opened by themselves
    expect(sidebar(page).get_by_text("*Level* (dB): 200 points, 5 MHz to 5.995 MHz")).to_be_visible()
    expect(sidebar(page).locator(".js-plotly-plot:visible")).to_have_count(1)
    fill(page, "Unit of x", "GHz")
    expect(headline(page)).to_contain_text("Excellent", ignore_case=True)

    unfold(page, "Monte Carlo")
    page.get_by_text("Default number of trials").click()
    fill(page, "Trials", 0)
    visit(page, run(page))
    expect(sidebar(page).get_by_text("*Level* (dB): 200 points, 5 GHz to 5.995 GHz")).to_be_visible()
    expect(page.get_by_text("from earlier inputs")).to_have_count(0)


def test_pasted_numbers_and_the_choice_of_trace_and_x(server, page):
    visit(page, f"{server.url}/fsv")
    page.get_by_text("Paste numbers instead").first.click()
    settle(page)
    rows = [f"{x}\t{y}\t{x + 0.5}" for x, y in zip(X, Y, strict=True)]
    rows[7] = f"{X[7]}\t#N/A\t{X[7] + 0.5}"
    fill(page, "Measurement", "\n".join(["f (MHz)\ta (dB)\tb (kHz)", *rows]))
    expect(sidebar(page).get_by_text("a (dB): 199 points, 5 GHz to 5.995 GHz. 1 warning.")).to_be_visible()
    choose(page, "Measurement trace", "b (kHz)")
    expect(sidebar(page).get_by_text("b (kHz): 200 points")).to_be_visible()

    unfold(page, "Measurement: how it was read")
    choose(page, "Column of x", "3: b (kHz)")
    expect(sidebar(page).get_by_text("f (MHz): 200 points, 5.0005 MHz to 5.9955 MHz")).to_be_visible()


def test_traces_of_one_file_are_ranked(server, page, tmp_path):
    models = tmp_path / "models.csv"
    rows = (f"{x},{y},{y + 0.1},{2 * y}" for x, y in zip(X, Y, strict=True))
    models.write_text("\n".join(["f (MHz),measured,near,far", *rows]))
    visit(page, f"{server.url}/fsv")
    page.get_by_text("Rank several models").click()
    settle(page)
    upload(page, "Measurement", models)
    upload(page, "Models", models)
    choose(page, "Model 1 trace", "far")
    choose(page, "Further traces of this file", "near")
    page.keyboard.press("Escape")
    expect(headline(page)).to_contain_text("near")
