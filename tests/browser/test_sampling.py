from playwright.sync_api import expect

from tests.browser.driver import answer, choose, fill, headline, open_tab, run, settle, visit


def open_task(page, title, words):
    page.get_by_test_id("stMain").get_by_text(title, exact=True).click()
    expect(headline(page)).to_contain_text(words)
    settle(page)


def test_coverage_factor_tables_and_tails(server, page):
    visit(page, f"{server.url}/sampling")
    expect(answer(page)).to_contain_text("k = 2 would make U 19 % too large")
    fill(page, "Coverage probability (%)", 99)
    link = run(page)
    expect(headline(page)).to_contain_text("for 99 %")
    saved = headline(page).inner_text()

    open_task(page, "M3003 tables", "ratio 0.3")
    fill(page, "Ratio", 0.5)
    expect(headline(page)).to_contain_text("k = 1.769")
    open_tab(page, "Two rectangular")
    expect(page.get_by_role("row").filter(has_text="1.9270")).to_contain_text("1.93")

    open_task(page, "Stratified sampling", "±2.5758")
    expect(answer(page)).to_contain_text("15,788 points")
    choose(page, "Distribution", "Student's t")
    expect(headline(page)).to_contain_text("±5.8409")

    visit(page, link)
    expect(headline(page)).to_have_text(saved)
