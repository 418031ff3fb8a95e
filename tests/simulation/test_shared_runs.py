"""One run split over two real workers, on the database and broker under test."""

import json
from hashlib import sha256

import pytest

from simulation.engine.bundle import open_bundle
from simulation.engine.result_files import csv_chunks
from simulation.engine.tasks import perform
from tests.hisweb.served import new_site
from tests.simulation.stored_models import files_of, slow_pond
from tests.studies import OnThreads, with_keys

pytestmark = pytest.mark.served

# The second worker may still be starting during the first run, so it is run until that has done a part.
IN_THE_SITE = """
import json, time
from hashlib import sha256
from simulation.engine.result_files import csv_chunks
from simulation.runs import queue_run
from tests.simulation.stored_models import results_of, store

scenario, was_shared = store({files}).scenarios.get(), False
for _ in range(5):
    run, deadline = queue_run(scenario, None), time.monotonic() + 300
    while run.is_open and time.monotonic() < deadline:
        was_shared |= run.parts.exclude(outcome=None).exists()
        time.sleep(0.05)
        run.refresh_from_db()
    if was_shared or run.is_open:
        break
results = results_of(run)
digest = sha256("".join(csv_chunks(results)).encode()).hexdigest()
print(json.dumps([was_shared, run.parts.count(), digest, results.summary["ensemble"]]))
"""


def test_an_ensemble_that_two_workers_share_is_the_same_to_the_bit_as_on_threads(tmp_path):
    members = {"pond": {"members": list(range(60, 380, 10))}}
    files = files_of(with_keys(slow_pond(), task="ensemble", inflow_m3s=members, end="2026-03-05"))
    with new_site(tmp_path) as site:
        site.environment["HISWEB_THREADS"] = "1"
        site.shell("from django.core.management import call_command; call_command('migrate', verbosity=0)")
        site.start("worker", "--quick", "0", "--long", "2")
        was_shared, parts_left, digest, report = json.loads(site.shell(IN_THE_SITE.format(files=files)))
    assert (was_shared, parts_left) == (True, 0)
    alone = perform(open_bundle(files).inputs(), OnThreads(2))
    assert digest == sha256("".join(csv_chunks(alone)).encode()).hexdigest()
    assert report == alone.summary["ensemble"]
