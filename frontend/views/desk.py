"""The desk's page, and the state that it keeps asking for."""

from contextlib import suppress
from datetime import date
from typing import Any, cast

from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from frontend.desk import words
from frontend.desk.sitting import Sitting, Visit
from frontend.desk.state import state_of
from simulation.desk.days import DAY, YEARS, day_of, now_s
from simulation.desk.example_plans import bring_up_to_date
from simulation.desk.models import Desk
from simulation.desk.owners import Actor, owner_of
from simulation.models import System

_LAST_SYSTEM, _SHOWPIECE = "desk_system", "drina"


def choose(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Tomorrow at the desk that was last used, unless another is asked for."""
    systems = System.objects.order_by("pk")
    if pk is not None:
        system: System | None = get_object_or_404(System, pk=pk)
    else:
        asked = request.GET.get("system") or str(request.session.get(_LAST_SYSTEM, ""))
        with_desks, owner = systems.exclude(desk=None), owner_of(cast(User, request.user))
        own = with_desks.filter(plants__owner=owner) if owner else with_desks.filter(desk__example="")
        chosen = (
            systems.filter(pk=asked) if asked.isascii() and asked.isdecimal() and len(asked) < 18 else systems.none()
        )
        system = (
            chosen.first()
            or own.first()
            or with_desks.filter(desk__example=_SHOWPIECE).first()
            or with_desks.first()
            or systems.first()
        )
    if system is None:
        return render(request, "desk/empty.html")
    day = day_of(now_s(), system.timezone) + DAY
    with suppress(Http404):
        day = day_named(request.GET.get("day", ""))
    return redirect("desk-day", system.pk, day)


def day_named(text: str) -> date:
    with suppress(ValueError):
        if (day := date.fromisoformat(text)).year in YEARS:
            return day
    raise Http404


def visit_of(request: HttpRequest, pk: int, day: str) -> Visit:
    desk = get_object_or_404(Desk.objects.select_related("system"), system_id=pk)
    version = request.GET.get("version", "")[:9]
    may_plan = cast(Any, request).may("desk-change")
    actor = Actor.of(cast(User, request.user))
    return Visit(desk, day_named(day), actor, may_plan, now_s(), int(version) if version.isdecimal() else None)


def frame_of(system: System, day: date) -> dict[str, Any]:
    """What the head of every page of the desk shows."""
    today = day_of(now_s(), system.timezone)
    days = {"day": day, "today": today, "one_day": DAY}
    return {"system": system, "systems": System.objects.select_related("desk"), "words": words} | days


@never_cache
def page(request: HttpRequest, pk: int, day: str) -> HttpResponse:
    system = get_object_or_404(System, pk=pk)
    frame = frame_of(system, day_named(day))
    if request.session.get(_LAST_SYSTEM) != pk:
        request.session[_LAST_SYSTEM] = pk
    if not Desk.objects.filter(system=system).exists():
        return render(request, "desk/empty.html", frame)
    visit = visit_of(request, pk, day)
    if visit.day < frame["today"] and visit.version is None:
        return redirect("desk-report", pk, visit.day)
    bring_up_to_date(visit.desk, visit.now)
    sitting = Sitting(visit)
    return render(request, "desk/day.html", frame | {"at": sitting, "state": state_of(request, sitting)})


@never_cache
def state(request: HttpRequest, pk: int, day: str) -> JsonResponse:
    visit = visit_of(request, pk, day)
    bring_up_to_date(visit.desk, visit.now)
    return JsonResponse(state_of(request, Sitting(visit, with_risk=True)))
