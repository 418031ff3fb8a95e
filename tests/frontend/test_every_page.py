"""Chromium follows the links of a real `hisweb serve` to a page of every route, and axe looks at each."""

import json
import re
from urllib.parse import unquote, urlsplit

import pytest
from django.urls import Resolver404, URLResolver, get_resolver, resolve
from playwright.sync_api import expect

from frontend.wording import TASK_TITLES
from tests.frontend.accessibility import serious_faults
from tests.frontend.test_browser import press
from tests.hisweb.served import PASSWORD, USERNAME, new_site

pytestmark = pytest.mark.served

FOR_PROGRAMS = re.compile(r"healthz|metrics|api/v1/(?!docs/).*")
UNFOLDED = ("run", "scenario", "element-edit", "compare", "desk-edit")
ALSO_DARK_ON_A_TABLET = ("system", "desk-day", "series")

_UNFOLD = "() => document.querySelectorAll('details:not(.menu)').forEach((fold) => { fold.open = true; })"
_IS_DRAWN = """() => !document.querySelector('.htmx-request, .htmx-settling, p[hx-trigger^=load]')
    && !document.querySelector('#reference:not(:has(.opblock))')
    && [...document.querySelectorAll('.curve, .plot')].every((box) => box.querySelector('.main-svg'))"""
_LINKS = """() => [
    ...[...document.querySelectorAll('a[href]')].map((link) => new URL(link.getAttribute('href'), location).href),
    ...[...document.querySelectorAll('.series-plot, #desk-state')]
        .map(({ dataset }) => location.origin + (dataset.url ?? dataset.state)),
    ...[...document.querySelectorAll('form[action]:not([method=post])')]
        .map((form) => `${form.action.split('#')[0]}?${new URLSearchParams(new FormData(form))}`),
]"""
_IS_TOO_WIDE = "() => document.documentElement.scrollWidth > innerWidth"


def routes(patterns, prefix=""):
    for entry in patterns:
        route = prefix + str(entry.pattern)
        yield from routes(entry.url_patterns, route) if isinstance(entry, URLResolver) else [route]


def match_of(address):
    try:
        return resolve(unquote(urlsplit(address).path))
    except Resolver404:
        return None


def kind_of(match):
    """Each kind of element has a form of its own."""
    return match.route, match.view_name == "element-edit" and match.kwargs.get("part", match.kwargs["section"])


class Tour:
    """`faults` has a line for all that is wrong, and `reached` the routes that have answered."""

    def __init__(self, page, address, folder):
        self.page, self.address, self.folder, self.faults, self.reached = page, address, folder, [], set()
        page.on("pageerror", self.note)
        page.on("console", lambda said: said.type == "error" and self.note(said.text))
        page.on("request", lambda request: self.is_own(request.url) or self.note(f"asks for {request.url}"))
        page.on("response", self.take)

    def note(self, fault):
        self.faults.append(f"{self.page.url.removeprefix(self.address)}: {fault}")

    def is_own(self, address):
        return address.removeprefix("blob:").startswith((f"{self.address}/", "data:", self.folder.as_uri()))

    def take(self, answer):
        if answer.status >= 400:
            self.note(f"{answer.url} answers {answer.status}")
        elif match := match_of(answer.url):
            self.reached.add(match.route)

    def look(self):
        if (load := self.page.get_by_label("Load, MW")).count():
            load.fill("40")
            expect(self.page.locator("#answer table").first).to_be_visible()
        self.page.wait_for_function(_IS_DRAWN, polling=100)
        for fault in serious_faults(self.page) + ["is wider than the window"] * self.page.evaluate(_IS_TOO_WIDE):
            self.note(fault)

    def look_in_the_dark_on_a_tablet(self):
        self.page.emulate_media(color_scheme="dark")
        self.page.set_viewport_size({"width": 820, "height": 720})
        self.look()
        self.page.emulate_media(color_scheme="light")
        self.page.set_viewport_size({"width": 1280, "height": 720})

    def visit(self, address):
        """Gives the links of a page. A download is fetched, and looked at if it is a page itself."""
        self.take(answer := self.page.request.get(address, max_redirects=0))
        if answer.status == 302:
            return [self.address + answer.headers["location"]]
        if not answer.headers["content-type"].startswith("text/html"):
            return []
        if "attachment" in answer.headers.get("content-disposition", ""):
            (file := self.folder / "download.html").write_bytes(answer.body())
            self.page.goto(file.as_uri())
            self.look()
            return []
        self.page.goto(address)
        if (name := match_of(address).view_name) in UNFOLDED:
            self.page.evaluate(_UNFOLD)
        self.look()
        if name in ALSO_DARK_ON_A_TABLET:
            self.look_in_the_dark_on_a_tablet()
        return self.page.evaluate(_LINKS)

    def crawl(self, starts):
        waiting, kinds = list(starts), {kind_of(match_of(address)) for address in starts}
        for address in waiting:
            for link in self.visit(address):
                if self.is_own(link) and (match := match_of(link)) and kind_of(match) not in kinds:
                    kinds.add(kind_of(match))
                    waiting.append(link)

    def takes_no_get(self, route):
        return self.page.request.get("/" + re.sub(r"<.*?>", "1", route)).status == 405


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    with new_site(tmp_path_factory.mktemp("whole")) as site:
        site.facts = json.loads(site.shell("from tests.frontend.whole_site import fill; fill()"))
        site.serve("--no-worker", "--no-scheduler")
        yield site


@pytest.fixture(scope="module")
def tour(browser, site, tmp_path_factory):
    """Logged in as the first admin, through the pages for that."""
    with browser.new_context(base_url=site.address) as context:
        context.set_default_timeout(90_000)
        tour = Tour(page := context.new_page(), site.address, tmp_path_factory.mktemp("downloads"))
        for address in ("/login/", site.setup_link):
            page.goto(address)
            tour.look()
        page.get_by_label("Username").fill(USERNAME)
        page.get_by_label("Password:").fill(PASSWORD)
        page.get_by_label("Password confirmation").fill(PASSWORD)
        press(page, "Create and log in")
        page.wait_for_url("/")
        yield tour


def test_no_page_logs_an_error_asks_another_host_or_has_a_serious_fault_of_accessibility(site, tour):
    assert set(site.facts["tasks"]) == set(TASK_TITLES)
    tour.crawl([site.address + path for path in site.facts["pages"]])
    left_out = set(routes(get_resolver().url_patterns)) - tour.reached
    missed = [route for route in left_out if not FOR_PROGRAMS.fullmatch(route) and not tour.takes_no_get(route)]
    faults = tour.faults + [f"No link leads to {route}; give it something to show in whole_site.py" for route in missed]
    assert not faults, "\n".join(faults)


def test_the_tour_notes_an_error_a_stray_request_and_a_field_without_a_name(site, tour, tmp_path):
    with tour.page.context.new_page() as page:
        spoilt = Tour(page, f"{site.address}/people", tmp_path)  # so that its stylesheet counts as from elsewhere
        page.goto("/people/")
        page.evaluate("() => { console.error('oh'); document.body.append(document.createElement('select')); }")
        spoilt.look()
    for words in (": oh", "select-name at select", "asks for"):
        assert words in "\n".join(spoilt.faults)


def test_the_header_marks_the_place_and_its_menus_work_by_keyboard(tour):
    page = tour.page
    page.goto("/runs/1/")
    expect(page.locator("header [aria-current]")).to_have_text("Systems")
    page.get_by_text("Site", exact=True).press("Enter")
    assert serious_faults(page) == []
    page.keyboard.press("Tab")
    page.keyboard.press("Escape")
    expect(page.get_by_role("link", name="Status")).to_be_hidden()
    for key in ("Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("header [aria-current]")).to_have_text("Status")
