"""The pages of a system's elements and of their parts: seeing, making, changing and deleting them."""

from contextlib import suppress

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from frontend.element_blocks import element_blocks
from frontend.element_pages import element_page
from frontend.figures.reach_pulse import pulse_plot
from frontend.forms.element import ElementForm
from hydrology.engine.faults import InputError
from hydrology.engine.reaches import Reach
from hydrology.engine.schema import validate
from hydrology.row_keys import Keys
from simulation.addresses import Address
from simulation.curve_slots import open_slots, slots_of
from simulation.curve_uploads import uploads_of
from simulation.editing import delete_element, plan_removal
from simulation.engine.element_kinds import KINDS, SECTIONS
from simulation.engine.model import Model
from simulation.models import System
from simulation.systems import system_keys


def find_element(
    pk: int, section: str, name: str = "", part: str = "", key: str = "", *, must_exist: bool
) -> tuple[System, Keys, Address]:
    system = get_object_or_404(System, pk=pk)
    keys = system_keys(system)
    return system, keys, address_in(keys, section, name, part, key, must_exist=must_exist)


def address_in(keys: Keys, section: str, name: str = "", part: str = "", key: str = "", *, must_exist: bool) -> Address:
    address = Address(section, name)
    if section not in SECTIONS or (part and part not in address.kind.parts):
        raise Http404
    address = address.part(part, key) if part else address
    if must_exist and not address.exists(keys):
        raise Http404
    return address


def element_response(
    request: HttpRequest, template: str, system: System, address: Address, **context: object
) -> HttpResponse:
    def link(to: Address, action: str = "") -> str:
        return element_link(system, to, action)

    return render(request, template, {"system": system, "address": address, "link": link, "kinds": KINDS} | context)


def element_link(system: System, address: Address | None, action: str = "") -> str:
    """To an element's page, or to its form if it is yet to be made; with no address, to the system's."""
    if address is None:
        return reverse("system", args=[system.pk])
    if not address.name:
        return reverse("element-new", args=[system.pk, *address.path[:-1]])
    return reverse(f"element-{action}" if action else "element", args=[system.pk, *address.path])


def detail(request: HttpRequest, pk: int, **place: str) -> HttpResponse:
    system, keys, address = find_element(pk, **place, must_exist=True)
    model = validate(Model, keys)
    page, blocks = element_page(system, model, address), element_blocks(request, system, model, address)
    uploads = [(own, slots_of(address.section)[own.slot].title) for own in uploads_of(system, address)]
    curves = {"slots": open_slots(address.section, address.keys_in(keys)), "uploads": uploads}
    return element_response(request, "element.html", system, address, page=page, blocks=blocks, **curves)


def pulse(request: HttpRequest, pk: int, name: str) -> JsonResponse:
    _, keys, address = find_element(pk, "reaches", name, must_exist=True)
    try:
        return JsonResponse(pulse_plot(validate(Reach, keys["reaches"][address.name])).figure())
    except InputError as error:
        return JsonResponse({"error": f"No wave can be run through this reach: {error.faults[0].reason}"})


def edit(request: HttpRequest, pk: int, **place: str) -> HttpResponse:
    system, keys, address = find_element(pk, must_exist=request.method != "POST", **place)
    form = ElementForm(request, system, keys, address)
    if not (saved := form.save()):
        back = element_link(system, address if address.name else address.owner)
        return element_response(request, "element_form.html", system, address, form=form, back=back)
    messages.success(request, f"The {saved} is saved.")
    for note in form.notes:
        messages.warning(request, note)
    return redirect(element_link(system, saved))


def delete(request: HttpRequest, pk: int, **place: str) -> HttpResponse:
    system, _, address = find_element(pk, **place, must_exist=True)
    if request.method == "POST":
        with suppress(InputError):  # the page then says what is in the way
            delete_element(system, address)
            messages.success(request, f"The {address} is deleted.")
            return redirect(element_link(system, address.owner))
    return element_response(request, "element_delete.html", system, address, removal=plan_removal(system, address))
