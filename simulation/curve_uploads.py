"""Uploads of curves: what one would change, confirming it, and undoing it."""

from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from hydrology.engine.dated_tables import Dated, in_order
from hydrology.engine.faults import Fault, FaultList, refusal
from hydrology.engine.schema import validate
from hydrology.formats.curve_sheets import Understanding
from hydrology.formats.files import UploadedFiles
from hydrology.row_keys import Keys
from simulation.addresses import Address
from simulation.curve_models import CurveUpload
from simulation.curve_slots import SLOTS, Slot, slots_of
from simulation.editing import fingerprint, gone, save_element
from simulation.engine.model import Model
from simulation.models import System
from simulation.systems import system_keys

_KEPT_WAITING = timedelta(days=7)

State = CurveUpload.State


def start_upload(system: System, address: Address, slot: str, file: str, content: bytes) -> CurveUpload:
    CurveUpload.objects.filter(state=State.WAITING, time__lt=timezone.now() - _KEPT_WAITING).delete()
    return CurveUpload.objects.create(system=system, element=list(address.path), slot=slot, file=file, content=content)


def uploads_of(system: System, address: Address) -> list[CurveUpload]:
    rows = CurveUpload.objects.filter(system=system, element=list(address.path)).exclude(state=State.WAITING)
    return list(rows.defer("content", "before", "after")[:10])


def address_of_upload(upload: CurveUpload) -> Address:
    section, name, *part = upload.element
    return Address(section, name).part(*part) if part else Address(section, name)


def slot_of(upload: CurveUpload) -> Slot:
    return SLOTS[address_of_upload(upload).section][upload.slot]


@dataclass(frozen=True)
class Proposal:
    """What confirming an upload would do."""

    table: Dated  # as it was read
    present: Dated | None
    kept: list[Dated]  # of the present one's periods
    element: Keys
    seen: str  # the element's fingerprint
    misfits: list[Fault]  # why the system cannot take it


def propose(upload: CurveUpload, options: Keys, understood: Understanding, *, keeps_others: bool) -> Proposal:
    """Changes nothing. A curve with a period of its own leaves the present ones in force at other times."""
    keys, address, slot = system_keys(upload.system), address_of_upload(upload), slot_of(upload)
    if not address.exists(keys):
        raise refusal(gone(address))
    element, seen = address.keys_in(keys), fingerprint(keys, address)
    present = slot.present(element)
    given = options | {"file": upload.file} | ({"fit": True} if slot.is_fitted else {})
    if present:
        given |= present.model_dump(include={"beyond"}, exclude_defaults=True)
    files = UploadedFiles({upload.file: bytes(upload.content)})
    table = validate(slot.table, slot.table.understand(given, files, understood))
    starts = {in_order(own.valid_from) for own in table.periods}
    others = present.periods if present and keeps_others and table.is_dated else []
    kept = [own for own in others if in_order(own.valid_from) not in starts]
    *earlier, latest = (
        own.alone() for own in sorted([*kept, *table.periods], key=lambda own: in_order(own.valid_from))
    )
    element = slot.with_table(element, latest | ({"other_periods": earlier} if earlier else {}))
    address.siblings(keys)[address.name] = element
    misfits = FaultList()
    with misfits.at():
        validate(Model, keys)
    return Proposal(table, present, kept, element, seen, misfits.faults)


@transaction.atomic
def confirm(upload: CurveUpload, element: Keys, seen: str) -> None:
    """`element` and `seen` are those of a proposal."""
    row, address = CurveUpload.objects.filter(pk=upload.pk), address_of_upload(upload)
    slot = slots_of(address.section)[upload.slot]
    if not row.filter(state=State.WAITING).update(state=State.CONFIRMED, time=timezone.now(), content=b""):
        raise refusal("This upload is confirmed already.")
    before = slot.part_of(address.keys_in(system_keys(upload.system)))
    save_element(upload.system, address, address.name, element, seen)
    row.update(before=before, after=slot.part_of(address.keys_in(system_keys(upload.system))))


@transaction.atomic
def undo(upload: CurveUpload) -> None:
    """Puts back what it replaced, and leaves the element's other keys as they now are."""
    if not CurveUpload.objects.filter(pk=upload.pk, state=State.CONFIRMED).update(state=State.UNDONE):
        raise refusal("This upload is not in use, so there is nothing to undo.")
    keys, address = system_keys(upload.system), address_of_upload(upload)
    if not address.exists(keys):
        raise refusal(gone(address))
    element, slot = address.keys_in(keys), slots_of(address.section)[upload.slot]
    if slot.part_of(element) != upload.after:
        raise refusal(
            "The curve has been changed since this upload, and undoing would lose that. Undo later uploads first."
        )
    save_element(
        upload.system, address, address.name, slot.with_part(element, upload.before), fingerprint(keys, address)
    )
