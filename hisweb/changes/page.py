"""The change log's page."""

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from hisweb.accounts.roles import Role, role_of
from hisweb.models import Change

_ON_A_PAGE = 50
_MOST_WORDS = 10


def index(request: HttpRequest) -> HttpResponse:
    changes, sought = Change.objects.all(), request.GET.get("q", "").replace("\0", "")[:200]
    if role_of(request.user) < Role.ADMIN:  # type: ignore[arg-type]
        changes = changes.exclude(subject__startswith="person ").exclude(subject__startswith="token ")
    for word in sought.split()[:_MOST_WORDS]:
        fields = ("person", "through", "action", "subject", "details")
        changes = changes.filter(Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR))
    page = Paginator(changes, _ON_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "changes.html", {"page": page, "sought": sought})
