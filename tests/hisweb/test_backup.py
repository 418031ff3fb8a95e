"""Through the command line. tests/released moves a site from SQLite to PostgreSQL, and works it there."""

import json
import stat
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.db import models

from benchmarks import servers
from hisweb.upkeep.backup import back_up
from hydrology.engine.faults import InputError
from tests.hisweb.served import ROOT, Site

RELEASED = ROOT / "tests/released/backup.zip"
_AWKWARD = """
from datetime import UTC, datetime
from hisweb.upkeep.backup import back_up
from pathlib import Path
from simulation.desk.alert_models import Recipient
from simulation.models import Run
from tests.simulation.desk.desks import approved, new_desk
Series.objects.filter(pk=1).update(column="tab\\t back\\\\slash \\\\N 'Ђ' \\n🌊", minimum=1e-300, maximum=0.1 + 0.2)
Point.objects.create(series_id=1, time=datetime(1800, 1, 1, 0, 0, 0, 7, UTC), value=-1.7976931348623157e308)
Run.objects.filter(pk=1).update(objectives=[[1, None], "\\\\"], model=bytes(range(256)))
approved(new_desk(), [17.5] * 24)
Recipient.objects.create(kind="email").deliveries.create(message=[])
back_up(Path({path!r}))
"""


def tables_of(path):
    with ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.endswith(".jsonl")]
        rows = {name: map(json.loads, archive.read(name).splitlines()) for name in names}
        return {name: sorted(json.dumps(row, sort_keys=True) for row in own) for name, own in rows.items()}


def altered(path, name, change):
    with ZipFile(RELEASED) as whole, ZipFile(path, "w") as copy:
        for member in whole.namelist():
            copy.writestr(member, change(whole.read(member)) if member == name else whole.read(member))
    return path


@pytest.mark.skipif(not servers.ARE_INSTALLED, reason=servers.ABSENT)
def test_a_failed_restore_leaves_nothing_and_every_row_survives_the_way_to_postgresql(tmp_path):
    site, there, back = Site(tmp_path, ""), tmp_path / "there.zip", tmp_path / "back.zip"
    short = altered(tmp_path / "short.zip", "hydrology_point.jsonl", lambda lines: lines.partition(b"\n")[2])
    status, said = site.command("restore", short)
    assert (status, "rows of hydrology_point are missing" in said) == (2, True)
    assert site.command("restore", RELEASED)[0] == 0
    assert "not empty" in site.command("restore", RELEASED)[1]
    site.shell(_AWKWARD.format(path=str(there)))
    assert stat.S_IMODE(there.stat().st_mode) == 0o600

    with servers.PostgreSQL() as database:
        site.environment["DATABASE_URL"] = database.url()
        later = altered(tmp_path / "later.zip", "backup.json", lambda text: text.replace(b"0002_stored", b"0999_next"))
        assert "later version" in site.command("restore", later)[1]
        assert site.command("restore", there)[0] == site.command("backup", back)[0] == 0
    assert tables_of(back) == tables_of(there)
    assert len(tables_of(back)["simulation_approval.jsonl"]) == 1
    assert set(tables_of(back)["hydrology_point.jsonl"]) > set(tables_of(RELEASED)["hydrology_point.jsonl"])


def test_a_backup_overwrites_nothing(tmp_path):
    (tmp_path / "site.zip").write_text("yesterday's")
    with pytest.raises(InputError, match="exists already"):
        back_up(tmp_path / "site.zip")


def test_no_table_keeps_a_file_outside_the_database():
    fields = [field for table in apps.get_models() for field in table._meta.fields]
    assert [field for field in fields if isinstance(field, models.FileField | models.FilePathField)] == []
