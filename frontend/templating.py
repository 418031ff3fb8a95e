"""The pages' template environment: the report's, with what only Django has."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import jinja2
from django.contrib.messages import get_messages
from django.templatetags.static import static
from django.urls import reverse

from frontend import facts
from frontend.report import environment
from frontend.wording import moment

_PLACES = ("recipients", "desk", "series-list", "status", "changes", "api:reference", "people", "tokens", "password")


def page_environment(**options: Any) -> jinja2.Environment:
    templates = environment(**options)
    templates.globals |= {"static": static, "url": _url, "get_messages": get_messages, "facts": facts}
    templates.globals["part_of_site"] = _part_of_site
    templates.filters["local"] = _local
    return templates


def _url(name: str, *arguments: object) -> str:
    return reverse(name, args=arguments)


def _part_of_site(path: str) -> str:
    """The route of the header's link that a page comes under. Scenarios and runs belong to their systems."""
    return next((route for route in _PLACES if path.startswith(reverse(route))), "systems")


def _local(time: datetime, zone: str) -> str:
    return moment(time.astimezone(ZoneInfo(zone)))
