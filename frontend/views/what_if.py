"""A scenario's what-if: what it does to the system, and the elements' forms that make it so."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from frontend.forms.element import ElementForm
from frontend.views.elements import address_in, element_response
from hydrology.engine.faults import FaultList, InputError
from hydrology.engine.schema import validate
from hydrology.row_keys import Keys
from simulation.addresses import Address
from simulation.editing import delete_element, plan_removal
from simulation.engine import scenario as spec
from simulation.engine.element_kinds import KINDS, SECTIONS
from simulation.engine.key_words import key_changes
from simulation.engine.what_if_keys import WhatIf, in_words
from simulation.keyed_edits import element_addresses
from simulation.models import Scenario
from simulation.systems import system_model
from simulation.what_if_edits import by_path, changed_keys, take_back, what_if_of


def overview(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Scenario, pk=pk)
    model, faults, addresses = system_model(row.system, {}), FaultList(), []
    with faults.at():
        addresses = list(element_addresses(changed_keys(model, row.keys)))
        model.check_scenario(validate(spec.Scenario, row.keys))
    context = {"system": row.system, "scenario": row, "faults": faults.faults, "addresses": addresses}
    entries = _entries(what_if_of(row.keys), by_path(model.dump()))
    return render(request, "what_if.html", context | {"entries": entries, "kinds": KINDS, "sections": SECTIONS})


def _entries(what_if: WhatIf, before: dict[str, Keys]) -> dict[str, tuple[str, str, list[str]]]:
    """By path: what it is, what is done to it, and its keys in words."""
    entries = {path: (in_words(path), "Switched off", list[str]()) for path in what_if.switch_off}
    for path, keys in what_if.add.items():
        entries[path] = in_words(path), "Replaced" if path in entries else "Added", key_changes(None, keys)
    for path, keys in what_if.change.items():
        old = {key: value for key, value in before[path].items() if key in keys} if path in before else None
        entries[path] = in_words(path), "Changed", key_changes(old, keys)
    return entries


def _find(pk: int, place: dict[str, str], *, must_exist: bool) -> tuple[Scenario, Keys, Address]:
    row = get_object_or_404(Scenario, pk=pk)
    try:
        keys = changed_keys(system_model(row.system, {}), row.keys)
    except InputError:
        raise Http404 from None
    return row, keys, address_in(keys, **place, must_exist=must_exist)


def edit(request: HttpRequest, pk: int, **place: str) -> HttpResponse:
    row, keys, address = _find(pk, place, must_exist=request.method != "POST")
    form, back = ElementForm(request, row.system, keys, address, within=row), reverse("what-if", args=[pk])
    if not (saved := form.save()):
        return element_response(request, "element_form.html", row.system, address, form=form, back=back)
    messages.success(request, f"The {saved} is saved, for this scenario alone.")
    for note in form.notes:
        messages.warning(request, note)
    return redirect(back)


@require_POST
def switch_off(request: HttpRequest, pk: int, **place: str) -> HttpResponse:
    row, _, address = _find(pk, place, must_exist=True)
    removal = plan_removal(row.system, address, within=row)
    try:
        delete_element(row.system, address, within=row)
    except InputError:
        reasons = [*(f"The {reference.by} still names it." for reference in removal.users), *map(str, removal.faults)]
        messages.error(request, f"The {address} cannot be switched off. {' '.join(dict.fromkeys(reasons))}")
    else:
        messages.success(request, f"The {address} is switched off, for this scenario alone.")
        for note in [*removal.notes, *(f"The scenario loses {', '.join(own)}." for own in removal.dropped.values())]:
            messages.warning(request, note)
    return redirect("what-if", pk)


@require_POST
def take_back_entry(request: HttpRequest, pk: int) -> HttpResponse:
    take_back(get_object_or_404(Scenario, pk=pk).pk, request.POST.get("path", ""))
    return redirect("what-if", pk)
