import csv
import os
import subprocess
import sys

import pytest

from tests.hisweb.served import ROOT, new_site
from tests.simulation.stored_models import MW_PER_M3S

PREPARATION = """
from django.core.management import call_command
call_command("migrate", verbosity=0)
from hisweb.accounts.tokens import make_token
from hydrology.series_models import Series
from tests.hisweb.callers import person
from tests.simulation.stored_models import files_of, pond, store
Series.objects.create(key="pond.forecast", unit="m3/s", timezone="UTC")
scenario = store(files_of(pond())).scenarios.get()
scenario.keys["inflow_m3s"] = {"pond": {"series": "pond.forecast"}}
scenario.save()
print(scenario.pk, make_token("forecaster", person("engineer"), ["series:write", "runs:write", "runs:read"]))
"""
LOG = (
    "from hisweb.models import Change; print(*(f'{c.through}: {c.action}' for c in Change.objects.all()[:3]), sep=';')"
)


@pytest.mark.served
def test_the_script_in_the_manual_pushes_a_forecast_and_fetches_its_run_from_a_live_server(tmp_path):
    flows = [12, 24, 36, 48]
    file = tmp_path / "forecast.csv"
    file.write_text("time,inflow\n" + "".join(f"2026-03-01T0{hour}:00Z,{flow}\n" for hour, flow in enumerate(flows)))
    with new_site(tmp_path) as site:
        scenario, token = site.shell(PREPARATION).split()
        site.serve()
        command = [
            sys.executable,
            "docs/run_forecast.py",
            site.address,
            "pond.forecast",
            file,
            "2026-02-28T18:00+01:00",
            scenario,
        ]
        environment = os.environ | {"HISWEB_TOKEN": token, "no_proxy": "*"}
        first, again = (
            subprocess.check_output(command, cwd=ROOT, env=environment, text=True, timeout=300) for _ in range(2)
        )
        latest = site.shell(LOG)
    powers = [float(row["mill.power_mw"]) for row in csv.DictReader(first.splitlines())]
    assert powers == pytest.approx([MW_PER_M3S * flow for flow in flows])
    assert again == first
    assert latest.startswith("worker: finished;token forecaster: started;token forecaster: ")
