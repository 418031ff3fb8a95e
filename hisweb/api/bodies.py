"""How the API reads bodies and pages its lists."""

import json
from typing import IO, Any

from rest_framework import parsers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import PageNumberPagination

from hydrology.engine.faults import refusal
from hydrology.formats.text import decode
from simulation.engine.yaml_text import Document

MOST_JSON_BYTES = 32 * 2**20


class JSONParser(parsers.JSONParser):
    """Reads as a model file is read: with its limits, and refusing a key that is given twice."""

    def parse(self, stream: IO[bytes], media_type: Any = None, parser_context: Any = None) -> Any:
        if len(content := stream.read(MOST_JSON_BYTES + 1)) > MOST_JSON_BYTES:
            raise refusal(f"This body can have {MOST_JSON_BYTES >> 20} MB at most.")
        text = decode("the body", content)
        try:
            json.loads(text)
        except (ValueError, RecursionError) as error:
            raise refusal(f"The body is not JSON that can be read: {error}.") from None
        return Document(text).data


class Negotiation(DefaultContentNegotiation):
    """A route and its parameters set what it answers, so no Accept header is refused."""

    def select_renderer(self, request: Any, renderers: list[Any], format_suffix: Any = None) -> tuple[Any, str]:
        return renderers[0], renderers[0].media_type


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
