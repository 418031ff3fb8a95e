"""What the schema says of all routes alike, and the page that shows it."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.extensions import OpenApiAuthenticationExtension

from hisweb.api.problems import MEDIA_TYPE

_TEXT = {"type": "string"}
_FAULT = {"field": _TEXT, "detail": _TEXT, "choices": {"type": "array", "items": _TEXT}}
_PROBLEM = {
    "type": _TEXT,
    "title": _TEXT,
    "status": {"type": "integer"},
    "detail": _TEXT,
    "errors": {"type": "array", "items": {"type": "object", "properties": _FAULT, "required": ["field", "detail"]}},
}


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "hisweb.api.guards.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


def add_problems(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    schemas = result["components"].setdefault("schemas", {})
    schemas["Problem"] = {"type": "object", "properties": _PROBLEM, "required": list(_PROBLEM)}
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    for operations in result["paths"].values():
        for operation in operations.values():
            operation["responses"]["4XX"] = {"description": "A refusal (RFC 9457).", "content": content}
    return result


def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api_reference.html")
