"""Follows every link of the site, so that a page which is added later is visited too."""

import re
from collections import Counter
from html.parser import HTMLParser
from urllib.parse import unquote, urldefrag, urljoin, urlsplit

from django.urls import resolve

_OF_A_KIND, _MOST_LINKS = 2, 1500


class Markup(HTMLParser):
    """`tags` with their attributes, `scripts` by type, the `text` that shows, and the `links` that a GET may follow."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.scripts, self.links, self._words, self._script = [], [], [], [], None
        self.feed(html)
        self.text = "".join(self._words)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, own := dict(attributes)))
        self._script = own.get("type", "code") if tag == "script" else None
        if own.get("method", "get").lower() == "get":
            named = (value or "" for key, value in attributes if key in ("href", "action", "hx-get") or "data-" in key)
            self.links += [value for value in named if value.startswith(("/", "?")) and "/static/" not in value]

    def handle_endtag(self, tag):
        self._script = None

    def handle_data(self, data):
        if self._script:
            self.scripts.append((self._script, data))
        else:
            self._words.append(data)


def crawl(client, starts, is_distinct):
    """Gives each address with its route's name, answer and content: some of a kind, or all that are distinct."""
    waiting, seen, kinds = list(starts), set(starts), Counter()
    for address in waiting:
        parts = urlsplit(address)
        match = resolve(unquote(parts.path))
        words = [
            re.sub(r"\d", "0", value) for value in match.kwargs.values() if isinstance(value, str)
        ]  # days never end
        kinds[kind := (match.route, *words, *sorted(own.partition("=")[0] for own in parts.query.split("&")))] += 1
        if kinds[kind] > _OF_A_KIND and not is_distinct(match.view_name):
            continue
        assert kinds.total() < _MOST_LINKS, address
        answer = client.get(address)
        content, links = answer.getvalue(), [answer["Location"]] if answer.status_code == 302 else []
        if answer["Content-Type"].startswith("text/html"):
            links += Markup(content.decode()).links
        for link in links:
            if (found := urldefrag(urljoin(address, link)).url) not in seen:
                seen.add(found)
                waiting.append(found)
        yield address, match.view_name, answer, content
