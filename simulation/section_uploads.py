"""What an upload of a reach's cross-sections would change. It is confirmed and undone as that of a curve is."""

from dataclasses import dataclass

from hydrology.engine.faults import Fault, FaultList, InputError, refusal
from hydrology.engine.saint_venant import SaintVenant
from hydrology.engine.schema import validate
from hydrology.engine.sections import Survey
from hydrology.formats.curve_sheets import Understanding
from hydrology.formats.section_columns import SectionFile
from hydrology.formats.section_files import read_sections
from hydrology.row_keys import Keys
from simulation.curve_models import CurveUpload
from simulation.curve_slots import SECTIONS
from simulation.curve_uploads import address_of_upload
from simulation.editing import fingerprint, gone
from simulation.engine.model import Model
from simulation.systems import system_keys

_LENGTH_SHARE, _BED_SHIFT_M = 0.1, 2.0
"""Greater changes are more likely from a wrong unit, datum or direction than from a new survey."""


@dataclass(frozen=True)
class SectionsProposal:
    new: SaintVenant  # only its sections count
    present: SaintVenant
    element: Keys
    seen: str  # the element's fingerprint
    misfits: list[Fault]  # why the system cannot take it

    @property
    def doubts(self) -> list[str]:
        new, present, found = self.new, self.present, []
        if abs(new.length_m / present.length_m - 1) > _LENGTH_SHARE:
            lengths = f"{new.length_m / 1000:,.3f} km long, and is now {present.length_m / 1000:,.3f} km"
            found.append(f"The reach would be {lengths}. Check the unit of the chainage.")
        for end, at in (("upper", 0), ("lower", -1)):
            if abs(shift_m := new.sections[at].bed_m - present.sections[at].bed_m) > _BED_SHIFT_M:
                found.append(f"The bed at the {end} end moves by {shift_m:+,.2f} m. Check the datum and the direction.")
        if present.stretches and new.given_x_m[0] != present.given_x_m[0]:
            found.append("The reach starts at another distance, but its stretches of roughness keep theirs.")
        if _has_banks(present) and not _has_banks(new):
            found.append("The present sections have banks and the new ones none, so there would be no floodplains.")
        return found


def _has_banks(routing: SaintVenant) -> bool:
    return any(isinstance(section, Survey) and section.banks_m for section in routing.sections)


def propose_sections(upload: CurveUpload, options: Keys, understood: Understanding) -> SectionsProposal:
    """Changes nothing."""
    keys, address = system_keys(upload.system), address_of_upload(upload)
    if not address.exists(keys):
        raise refusal(gone(address))
    element, seen = address.keys_in(keys), fingerprint(keys, address)
    if not SECTIONS.part_of(element):
        raise refusal(f"The {address} is not in unsteady flow any more, so it has no cross-sections.")
    read = read_sections(bytes(upload.content), validate(SectionFile, options | {"file": upload.file}), understood)
    sections = [_checked(section) for section in read]
    present = validate(SaintVenant, element["routing"])
    new = validate(SaintVenant, {"method": present.method, "manning_n": 0.03, "sections": sections})
    address.siblings(keys)[address.name] = element = SECTIONS.with_part(element, {"sections": sections})
    misfits = FaultList()
    with misfits.at():
        validate(Model, keys)
    return SectionsProposal(new, present, element, seen, misfits.faults)


def _checked(section: Keys) -> Keys:
    """A fault is told by its line in the file, since the sections may stand there in another order."""
    try:
        return validate(Survey, section).model_dump(mode="json", exclude_defaults=True)
    except InputError as error:
        raise InputError(Fault(own.path, own.reason, own.spot or section["spots"][0]) for own in error.faults) from None
