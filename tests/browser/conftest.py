import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import LAPTOP, QUIET_CHROMIUM, Server, new_page


@pytest.fixture(scope="session")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET_CHROMIUM)


@pytest.fixture(scope="session")
def _tab(browser):
    """A tab that has compiled the app's scripts loads a page at a third of the cost of a new one."""
    return new_page(browser)


@pytest.fixture(autouse=True)
def _close_other_visitors(browser, _tab):
    yield
    for context in browser.contexts:
        if context is not _tab.context:
            context.close()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One local server for all tests that need no other."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
    assert "Traceback" not in running.log, running.log


@pytest.fixture
def page(_tab):
    """The shared tab; each page load in it is a new session. To change its settings, use `new_page`."""
    faults = []

    def note(fault):
        faults.append(fault.message)

    _tab.set_viewport_size(LAPTOP)
    _tab.on("pageerror", note)
    yield _tab
    _tab.remove_listener("pageerror", note)
    assert faults == []
