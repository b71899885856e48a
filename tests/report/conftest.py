import pytest
from browsing import CHROMIUM, chromium
from playwright.sync_api import expect


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("needs chromium on the path")
    with chromium() as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Every test also checks that its page makes no request and logs nothing."""
    # Imported late, so that its shapes can be checked.
    from jaxvrp.report.page import page  # noqa: PLC0415

    context, faults = browser.new_context(offline=True), []

    def show(result, width=1200, address=""):
        path = tmp_path / "report.html"
        path.write_text(page(result), "utf-8")
        tab = context.new_page()
        tab.set_viewport_size({"width": width, "height": 800})
        tab.on("pageerror", lambda error: faults.append(error.message))
        tab.on("console", lambda message: faults.append(message.text))
        tab.on("request", lambda request: request.url.startswith("http") and faults.append(request))
        tab.goto(path.as_uri() + address)
        expect(tab.locator("#plan-title")).to_contain_text("Plan", timeout=60_000)
        return tab

    yield show
    context.close()
    assert not faults
