"""plans/ in the API."""

import pytest

from hisweb.accounts.tokens import make_token
from simulation.desk.owners import give_owner
from simulation.execution import execute_run
from tests.hisweb.callers import bearing, faults, person, send, with_token
from tests.simulation.desk.desks import TOMORROW, approved, at, new_desk, shared_pond

pytestmark = pytest.mark.django_db

TOO_MUCH = [0] * 6 + [80] * 12 + [0] * 6


@pytest.fixture
def client():
    return with_token("dispatcher", ["plans:read", "plans:write"])


def begin(client, desk, **orders):
    return send(client, "post", "plans/", {"system": desk.system_id, "day": "2026-03-11", **orders})


def test_a_program_takes_a_plan_from_draft_through_repair_to_set_points(client):
    desk = new_desk()
    made = begin(client, desk, power_mw={"mill": TOO_MUCH})
    address, in_force = (
        f"plans/{made.json()['id']}/",
        f"/api/v1/plans/setpoints/?system={desk.system_id}&day=2026-03-11",
    )
    assert (made.status_code, made["Location"]) == (201, f"http://testserver/api/v1/{address}")
    checked = send(client, "post", f"{address}check/", None).json()
    assert (checked["status"], checked["violations"][0]["rule"]) == ("checked", "min")
    assert list(faults(send(client, "post", f"{address}approve/", {"revision": checked["revision"]}))) == ["reason"]

    queued = send(client, "post", f"{address}repair/", None)
    assert (queued.status_code, queued.json()["steps"]) == (202, None)
    execute_run(queued.json()["run"])
    proposal = client.get(queued["Location"]).json()
    assert (proposal["status"], proposal["violations"]) == ("done", [])
    plan = send(
        client, "post", f"{address}accept/", {"revision": checked["revision"], "proposal": proposal["id"]}
    ).json()
    assert plan["steps"] == proposal["steps"]

    assert [client.get(own).status_code for own in (f"/api/v1/{address}setpoints/", in_force)] == [409, 404]
    send(client, "post", f"{address}check/", None)
    assert send(client, "post", f"{address}approve/", {"revision": plan["revision"]}).json()["status"] == "approved"
    assert client.get(in_force).json()["power_mw"] == proposal["steps"]["power_mw"]
    assert send(client, "patch", address, {"revision": plan["revision"], "power_mw": {}}).status_code == 409


def test_scada_reads_todays_set_points_as_csv_with_a_token_that_can_do_nothing_else(set_time):
    desk, reader = new_desk(), with_token("viewer", ["plans:read"])
    approved(desk, [12.5] * 24)
    set_time(at(3, TOMORROW))
    rows = b"".join(reader.get(f"/api/v1/plans/setpoints.csv?system={desk.system_id}").streaming_content).splitlines()
    assert rows[:2] == [
        b"start,end,mill.power_mw,pond.release_m3s",
        b"2026-03-11T00:00:00+00:00,2026-03-11T01:00:00+00:00,12.5,0.0",
    ]
    assert len(rows) == 25
    assert begin(reader, desk).status_code == 403


def test_the_optimiser_is_asked_for_a_final_level(client):
    address = f"plans/{begin(client, new_desk()).json()['id']}/"
    assert list(faults(send(client, "post", f"{address}optimise/", {"final_level_m": {"pond": 5}}))) == [
        "final_level_m.pond"
    ]
    queued = send(client, "post", f"{address}optimise/", {"objective": "energy", "final_level_m": {"pond": 149.8}})
    execute_run(queued.json()["run"])
    energy_mwh = sum(client.get(queued["Location"]).json()["steps"]["power_mw"]["mill"])
    assert energy_mwh == pytest.approx((24 * 20 + 200) * 0.8829, rel=0.005)


def test_a_change_must_name_the_revision_that_it_saw(client):
    address = f"plans/{begin(client, new_desk()).json()['id']}/"
    answers = [send(client, "patch", address, {"revision": 0, "power_mw": {"mill": [mw] * 24}}) for mw in (10, 20)]
    assert [answer.status_code for answer in answers] == [200, 409]
    assert client.get(f"/api/v1/{address}").json()["steps"]["power_mw"] == {"mill": [10] * 24}
    assert client.delete(f"/api/v1/{address}").status_code == 204


@pytest.mark.parametrize(
    ("orders", "reason"),
    [
        ({"mil": [1] * 24}, "did you mean mill?"),
        ({"mill": [1] * 25}, "has 25 values, and 2026-03-11 has 24 steps"),
        ({"mill": [None] * 24}, "needs a number"),
        ({"mill": [-1] * 24}, "-1 at 00:00 cannot be negative"),
    ],
)
def test_bad_orders_are_named_and_begin_no_plan(client, orders, reason):
    desk = new_desk()
    answer = begin(client, desk, power_mw=orders)
    assert list(faults(answer)) == [f"power_mw.{next(iter(orders))}"]
    assert reason in answer.json()["detail"]
    assert not desk.plans.exists()


def test_a_token_acts_for_its_persons_owner():
    desk, user = new_desk(shared_pond()), person("dispatcher")
    give_owner(user, "East")
    client = bearing(make_token("east", user, ["plans:write"]))
    assert begin(client, desk, power_mw={"mill": [5] * 24}).status_code == 403
    assert begin(client, desk, power_mw={"forge": [5] * 24}).json()["awaited"] == ["West", "East"]
    assert begin(client, desk).status_code == 409
