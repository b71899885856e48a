"""Another site in the same browser, which has even learnt the page's address."""

import shutil

import pytest
import town
from page_server import page_server
from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
ATTEMPTS = """async (url) => {
  const outcome = (asked) => asked.then((answer) => answer.text(), () => "");
  const loads = (tag, src) => new Promise((done) => {
    document.body.append(Object.assign(document.createElement(tag), { src, onload: () => done(true), onerror: () => done(false) }));
  });
  const read = await outcome(fetch(`${url}api/days`));
  await outcome(fetch(`${url}api/days`, { method: "POST", mode: "no-cors", body: "{}" }));
  await loads("iframe", url);
  return [read, await loads("img", `${url}page/icon.svg`)];
}"""  # noqa: E501


@pytest.mark.skipif(not CHROMIUM, reason="needs chromium on the path")
def test_another_site_can_neither_read_change_nor_frame_the_page(tmp_path):
    with (
        page_server(tmp_path) as app,
        town.mock(lambda _: (200, "<body>", {"Content-Type": "text/html"})) as (other, _),
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--no-proxy-server"])
        page = browser.new_page()
        page.goto(other)
        assert page.evaluate(ATTEMPTS, app.url) == ["", False]
        assert not page.frames[1].url.startswith(app.url)
        assert app.get("api/days") == {"days": []}
        page.goto(app.url)
        read, loaded = page.evaluate(ATTEMPTS, app.url)
        assert ("days" in read, loaded, len(app.get("api/days")["days"])) == (True, True, 1)
