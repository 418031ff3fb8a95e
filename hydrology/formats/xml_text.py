"""XML from strangers: no entities, a limited depth, and a long document taken a piece at a time."""

import codecs
import re
from collections.abc import Container, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from hydrology.engine.faults import InputError, refusal
from hydrology.formats.limits import MOST_NESTING, MOST_OPEN_ELEMENTS, require_within
from hydrology.formats.text import decode, opening

_PIECE = 2**14
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']((?:iso|windows|cp|koi|latin)[\w-]+)""", re.IGNORECASE)


def is_xml(content: bytes) -> bool:
    return bool(re.match(r"<(\?xml|!|[\w:.-]+(\s+[\w:.-]+\s*=|\s*>\s*<))", opening(content)))


class Document:
    """Tags and attributes are named without their namespaces."""

    def __init__(self, name: str, content: bytes) -> None:
        if declared := _DECLARED.match(content):
            with suppress(LookupError, UnicodeError):  # an editor may have saved it as UTF-8 since
                if "\ufffd" in content.decode(errors="replace"):
                    content = codecs.decode(content, declared[1].decode()).encode()
        self.name, self._text = name, decode(name, content).lstrip()
        self.root = self._vetted_root()

    def _vetted_root(self) -> str:
        """Entities can be declared only ahead of the root. With none there, the fast parser is safe for the rest."""
        first = _FirstTag()
        parser = DefusedXMLParser(target=first, forbid_dtd=True)
        try:
            for piece in self._pieces():
                parser.feed(piece)
                if first.tag:
                    return _local(first.tag)
        except DefusedXmlException:
            raise refusal("has a DOCTYPE, which may declare entities; take it out.", spot=self.name) from None
        except ParseError as error:
            raise self._malformed(error) from None
        raise refusal("is XML with no content.", spot=self.name)

    def _pieces(self) -> Iterator[str]:
        return (self._text[at : at + _PIECE] for at in range(0, len(self._text), _PIECE))

    def _malformed(self, error: ParseError) -> InputError:
        return refusal(f"is not well-formed XML: {error}.", spot=self.name)

    def elements(self, tags: Container[str]) -> Iterator[Element]:
        """Each element with one of the tags, as it ends. It is then taken out of its parent, to save memory."""
        path: list[tuple[Element, int]] = []
        held = 0
        for event, element in self._events():
            if event == "start":
                path.append((element, held))
                held += 1
                if len(path) > MOST_NESTING:
                    raise refusal(f"is nested more than {MOST_NESTING} deep.", spot=self.name)
                if held > MOST_OPEN_ELEMENTS:
                    require_within(self.name, held, MOST_OPEN_ELEMENTS, "elements besides its values")
                continue
            _, before = path.pop()
            element.tag = _local(element.tag)
            if element.attrib and "{" in "".join(element.attrib):
                element.attrib = {_local(key): value for key, value in element.attrib.items()}
            if element.tag in tags:
                yield element
                if path:
                    path[-1][0].remove(element)
                    held = before

    def _events(self) -> Iterator[Any]:
        parser: Any = XMLPullParser(("start", "end"))
        try:
            for piece in self._pieces():
                parser.feed(piece)
                yield from parser.read_events()
            parser.close()
            yield from parser.read_events()
        except ParseError as error:
            raise self._malformed(error) from None


def read_xml(name: str, content: bytes) -> Element:
    """A whole document."""
    document = Document(name, content)
    return list(document.elements({document.root}))[-1]


def text_of(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


class _FirstTag:
    tag = ""

    def start(self, tag: str, _: object) -> None:
        self.tag = self.tag or tag


@lru_cache(1024)
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]
