"""The form in which the guesses about uploaded cross-sections are corrected."""

from collections.abc import Mapping

from frontend.forms.controls import typed_number
from frontend.forms.curve_upload import GuessesForm
from hydrology.engine.faults import InputError
from hydrology.formats.curve_headings import QUANTITIES
from hydrology.formats.section_headings import CHAINAGE_UNITS, NOUNS
from hydrology.row_keys import Keys
from simulation.curve_models import CurveUpload
from simulation.curve_slots import SECTIONS
from simulation.section_uploads import SectionsProposal, propose_sections

_LENGTHS = QUANTITIES["level_m"].measure.factors
_UNITS = {"x_m": CHAINAGE_UNITS, "station_m": _LENGTHS, "elevation_m": _LENGTHS}


class SectionUploadForm(GuessesForm):
    proposal: SectionsProposal | None = None

    def __init__(self, upload: CurveUpload, sent: Mapping[str, str]) -> None:
        super().__init__(sent)
        self.slot = SECTIONS
        try:
            self.proposal = propose_sections(upload, self._options(), self.understood)
            self.faults += map(str, self.proposal.misfits)
        except InputError as error:
            self.refuse(error)
        self.groups = {"The file": self._of_file(), "Columns": self._of_columns(), "The sections": self._of_sections()}

    def _options(self) -> Keys:
        options: Keys = {key: self.sent[key] for key in ("sheet", "decimal", "chainage_grows") if key in self.sent}
        if "datum_m" in self.sent:
            options["datum_m"] = typed_number(self.sent["datum_m"])
        return options | self._chosen(list(NOUNS))

    def _of_columns(self) -> list[str]:
        """Those that few files have are offered only if this one has columns to spare."""
        seen = self.understood
        has_spare = len(seen.headings) > len(_UNITS)
        names = [name for name in NOUNS if seen.headings and (name in _UNITS or has_spare)]
        return [self._column(name, NOUNS[name]) for name in names]

    def _of_sections(self) -> list[str]:
        ways = {"downstream": "downstream", "upstream": "upstream, as from the mouth"}
        return [
            *(self._unit(name, NOUNS[name], list(units)) for name, units in _UNITS.items()),
            self._choice("chainage_grows", "The chainage grows", "(guess)", ways),
            self._text("datum_m", "Gauge zero, m", "added to every elevation"),
        ]
