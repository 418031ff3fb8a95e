from datetime import UTC, datetime
from itertools import count

import pytest
from django.utils import timezone

from simulation.engine.simulate import load_engine
from tests.simulation.desk.desks import NOW

_TICKS = count()
"""No two moments are quite alike, as on a real clock."""


@pytest.fixture(autouse=True)
def set_time(monkeypatch):
    """It is 06:00 on the day before the plans' day, until a test says otherwise."""
    load_engine()

    def set_time(now):
        monkeypatch.setattr(timezone, "now", lambda: datetime.fromtimestamp(now, UTC).replace(microsecond=next(_TICKS)))
        return now

    set_time(NOW)
    return set_time
