"""Runs models that are written as plain data."""

import pytest

from hydrology.engine.faults import InputError
from hydrology.engine.schema import validate
from hydrology.formats.files import UploadedFiles
from simulation.engine.inputs import gather
from simulation.engine.model import Model
from simulation.engine.simulate import simulate


def run(data, files=None, scenario=None):
    source = UploadedFiles({name: text.encode() for name, text in (files or {}).items()})
    model = validate(Model, data, source)
    return simulate(gather(model, scenario or next(iter(model.scenarios)), source))


def refused(data, files=None):
    """The message with which a model is refused."""
    with pytest.raises(InputError) as caught:
        run(data, files)
    return str(caught.value)
