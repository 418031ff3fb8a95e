"""What the schema says of all routes alike, and the page that shows it."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.extensions import OpenApiAuthenticationExtension

from hisweb.api.problems import MEDIA_TYPE
from simulation.engine.json_schema import model_file_schema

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


@login_not_required
@require_safe
def model_file(request: HttpRequest) -> HttpResponse:
    """For editors, which cannot log in."""
    return JsonResponse(model_file_schema())


def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api_reference.html")
