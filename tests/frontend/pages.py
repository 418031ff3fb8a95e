"""Reads a page as a browser would."""

import re
from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile


class Page(HTMLParser):
    """`text` is what shows, `tags` the elements, and `fields` what its forms would send untouched."""

    def __init__(self, html):
        super().__init__()
        self.fields, self.tags, self._words = {}, set(), []
        self._select = self._textarea = None
        self._is_code = False
        self.feed(html if isinstance(html, str) else html.content.decode())
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.add(tag)
        self._is_code = tag in ("script", "style")
        if tag == "input":
            self.fields[attributes["name"]] = attributes.get("value", "")
        elif tag == "select":
            self._select = attributes["name"]
        elif tag == "option" and ("selected" in attributes or self._select not in self.fields):
            self.fields[self._select] = attributes["value"]
        elif tag == "textarea":
            self._textarea = attributes["name"]

    def handle_endtag(self, tag):
        self._textarea, self._is_code = None, False

    def handle_data(self, data):
        if self._textarea:
            self.fields[self._textarea] = re.sub(r"\r?\n", "\r\n", data.removeprefix("\n"))
        elif not self._is_code:
            self._words.append(data)


def upload(client, files):
    sent = [SimpleUploadedFile(name, content) for name, content in files.items()]
    return client.post("/systems/upload/", {"files": sent}, follow=True)


def send_form(client, address, changes, button="save"):
    return client.post(address, Page(client.get(address)).fields | changes | {button: ""})


def downloaded(response):
    assert response["Content-Disposition"].startswith("attachment")
    return b"".join(response.streaming_content)
