"""A model as a file, with the files that it names."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from hydrology.engine.faults import Fault, InputError, refusal, suggest
from hydrology.engine.schema import validate
from hydrology.formats.files import Files, FolderFiles
from hydrology.formats.text import decode
from simulation.engine.gathering import gather
from simulation.engine.inputs import Inputs
from simulation.engine.model import Model
from simulation.engine.yaml_text import Document


@dataclass(frozen=True)
class ModelFile:
    name: str
    model: Model
    files: Files
    document: Document

    @classmethod
    def open(cls, path: Path) -> "ModelFile":
        try:
            content = path.read_bytes()
        except OSError as error:
            raise refusal(f"cannot be read: {(error.strerror or '').lower()}.", spot=str(path)) from None
        return cls.read(str(path), content, FolderFiles(path.parent))

    @classmethod
    def read(cls, name: str, content: bytes, files: Files) -> "ModelFile":
        text = decode(name, content)
        with _placing_faults(name, None):
            document = Document(text)
            if not isinstance(document.data, dict):
                raise refusal("is not a model: it must hold keys such as format, name and reservoirs.")
        with _placing_faults(name, document):
            return cls(
                name, validate(Model, {"name": PurePosixPath(name).stem} | document.data, files), files, document
            )

    @contextmanager
    def placing_faults(self) -> Iterator[None]:
        """Add this file's name and line to the faults that the block raises."""
        with _placing_faults(self.name, self.document):
            yield

    def inputs(self, scenario: str | None = None) -> Inputs:
        """A scenario, by default the first, with its series on its clock."""
        with self.placing_faults():
            if not self.model.scenarios:
                raise refusal("the model has no scenario to run.", "scenarios")
            name = next(iter(self.model.scenarios)) if scenario is None else scenario
            if name not in self.model.scenarios:
                raise refusal(f"there is no scenario {name}; {suggest(name, self.model.scenarios)}", "scenarios")
            return gather(self.model, name, self.files)


@contextmanager
def _placing_faults(name: str, document: Document | None) -> Iterator[None]:
    def placed(fault: Fault) -> Fault:
        if document is None:
            return Fault((), fault.reason, origin=", ".join(filter(None, (name, fault.spot))))
        line = document.line_of(fault.path)
        return replace(fault, origin=f"{name}, line {line}" if line else name)

    try:
        yield
    except InputError as error:
        raise InputError(map(placed, error.faults)) from None
