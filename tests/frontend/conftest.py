"""Chromium, and a real `hisweb serve` with its workers."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.frontend.chromium import ABSENT, find_chromium
from tests.hisweb.served import PASSWORD, USERNAME, Visitor, new_site

_PATIENCE_MS = 60_000
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if not (path := find_chromium(playwright)):
            pytest.skip(ABSENT)
        expect.set_options(timeout=_PATIENCE_MS)
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    """With the examples and an admin. A first start is slow, so the files of this folder share one."""
    with new_site(tmp_path_factory.mktemp("site")) as site:
        site.serve()
        visitor, link = Visitor(site), site.setup_link.removeprefix(site.address)
        visitor.get(link)
        assert visitor.post(link, username=USERNAME, password1=PASSWORD, password2=PASSWORD) == "/"
        yield site


@pytest.fixture
def page(browser, site):
    """Logged in. Afterwards: no script failed or was refused, nothing came from another host, and the log is empty."""
    with browser.new_context(base_url=site.address) as context:
        context.set_default_timeout(_PATIENCE_MS)
        page, errors, requests = context.new_page(), [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda said: "Content Security Policy" in said.text and errors.append(said.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto("/")
        page.get_by_label("Username").fill(USERNAME)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Log in", exact=True).click()
        page.wait_for_url("/")
        yield page
    assert errors == []
    assert [url for url in requests if not url.removeprefix("blob:").startswith(site.address)] == []
    assert site.log.read_text().partition(site.setup_link)[2].strip() == ""
