"""Fills a served site with one small thing of each kind that has a page. It is run in the site's own shell."""

import json
from datetime import timedelta

from django.contrib.auth.models import User
from django.core.management import call_command

from hisweb.accounts.roles import Role, give_role
from hisweb.accounts.tokens import make_token
from hydrology.series_uploads import keep_upload
from simulation.addresses import Address
from simulation.curve_uploads import start_upload
from simulation.desk.alert_models import Recipient
from simulation.desk.days import day_of, now_s
from simulation.runs import create_run
from tests.frontend.island_river import island_river
from tests.frontend.test_cascade_form import valley
from tests.simulation.desk.desks import approved, draft, new_desk
from tests.simulation.stored_models import files_of, finished_run, pond, store

HILL = {"head_m": [80] * 3 + [140] * 3, "discharge_m3s": [5, 30, 50] * 2, "efficiency": [0.7, 0.92, 0.88] * 2}


def every_element():
    """Its town goes short in every other hour, which makes more findings than one list holds."""
    model = valley(end="2026-03-03", inflow_m3s={"spring": [0, 9] * 24}, demand_m3s={"town": 5})
    mill = model["plants"]["mill"]
    mill["units"]["A"] |= {"efficiency": HILL, "conduit": "penstock"}
    mill["conduits"] = {"penstock": {"k_s2m5": 1e-4}}
    model["scenarios"]["morning"]["operation"]["mill"] = {"mode": "optimal_power", "power_mw": 40}
    return model | {"name": "Valley", "synthetic": True}


def every_task():
    model = pond(price_eur_mwh=[20, 90, 60, 30], measured={"pond.level_m": {"file": "log.csv", "column": "level"}})
    day = model["scenarios"]["morning"] | {"operation": {"mill": {"mode": 3, "power_mw": 10}}}
    planned = {"operation": {}, "limits": [{"quantity": "pond.level_m", "min": 149.95}]}
    tasks = {
        "simulate": {"what_if": {"change": {"plants.mill": {"transformer_efficiency": 0.99}}}},
        "check_plan": planned | {"plan_mw": {"mill": 80}},
        "optimise": planned,
        "calibrate": {"fit": ["plants.mill.units.A.efficiency"]},
        "ensemble": {"inflow_m3s": {"pond": {"members": [10, 20, 30]}}},
    }
    return model | {"scenarios": {task: day | own | {"task": task} for task, own in tasks.items()}}


def fill():
    """Prints the tasks that were run, and the pages that no link leads to or that show a state of their own."""
    call_command("migrate", verbosity=0)
    give_role(person := User.objects.create_user("vera"), Role.VIEWER)
    make_token("SCADA", person, ["series:write"])
    Recipient.objects.create(kind=Recipient.Kind.EMAIL, address="duty@example.org")
    now, network = now_s(), store(files_of(every_element()))
    desk, today = new_desk(every_task(), now), day_of(now, "UTC")
    days = [today + timedelta(days=ahead) for ahead in (2, 3)]
    approved(desk, [10] * 24, days[0], now)
    draft(desk, [80] * 24, days[1], now)
    systems = desk.system, network, store(files_of(island_river()))
    runs = [finished_run(scenario) for system in systems for scenario in system.scenarios.all()]
    assert [run.message for run in runs if run.status != "done"] == []
    waiting = create_run(network.scenarios.get(), None)
    table = b"level_m,volume_hm3\n100,0\n150,190\n200,380\n"
    curve = start_upload(network, Address("reservoirs", "pond"), "level_volume", "survey.csv", table)
    log = keep_upload("gauge.csv", [b"time,level\n2026-03-01 00:00,150\n2026-03-01 01:00,151\n"])
    pages = [
        *(f"/systems/{network.pk}/{page}" for page in ("", "reservoirs/pond/", "reaches/gorge/", "plants/mill/")),
        f"/systems/{network.pk}/plants/mill/units/A/",
        *(f"/runs/{run.pk}/" for run in (*runs[1:], waiting)),
        *(f"/desk/{desk.system_id}/{page}/" for page in (days[1], f"reports/{days[0]}", f"reports/{days[0]:%Y-%m}")),
        f"/systems/{desk.system_id}/compare/?run={runs[0].pk}&run={runs[2].pk}",
        f"/systems/{network.pk}/curve-uploads/{curve.pk}/",
        f"/series/upload/{log.token}/?system={network.pk}",
        f"/scenarios/{network.scenarios.get().pk}/what-if/",
    ]
    print(json.dumps({"tasks": [run.task for run in runs], "pages": pages}))
