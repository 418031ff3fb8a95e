import numpy as np
import pytest

from simulation.engine.ensemble import bands
from tests.models import POND, lake_model, near, plant_model, run
from tests.random_networks import random_network
from tests.studies import OnThreads, river, study, study_refused, with_keys

FORECAST = {"forecast.csv": "time,dry,usual,wet\n2026-01-01 00:00,0,100,500\n2026-01-01 01:00,0,200,700\n"}
THREE = {"file": "forecast.csv", "members": ["dry", "usual", "wet"]}


def pond(inflow, **keys):
    """It rises by a metre an hour for each 100 m³/s, and is full after 10."""
    lake = {"level_volume": POND, "max_level_m": 210}
    return lake_model(lake, **{"hours": 2, "task": "ensemble", "inflow_m3s": {"lake": inflow}} | keys)


def river_plant(inflows, mode=None, **keys):
    """1 MW for each m³/s."""
    unit, lake = {"efficiency": 1 / 1.0791}, {"tailwater": 90, "min_level_m": 200}
    operation, members = mode or {"mode": "run_of_river"}, {"lake": {"members": inflows}}
    return plant_model({"A": unit}, operation, lake=lake, hours=2, task="ensemble", inflow_m3s=members, **keys)


def risk(results, **keys):
    [found] = [own for own in results.summary["ensemble"]["risks"] if keys.items() <= own.items()]
    return found


@pytest.mark.parametrize("members", [THREE["members"], "all"])
def test_results_hold_the_mean_with_the_quantiles_beside_it(members):
    results = study(pond(THREE | {"members": members}, quantiles=[0.25, 0.5, 0.975]), FORECAST)
    assert list(results.columns)[:4] == [f"lake.level_m{end}" for end in ("", ".p25", ".p50", ".p97_5")]
    assert results.columns["lake.level_m"] == near([202, (200 + 203 + 210) / 3])
    assert results.columns["lake.level_m.p25"] == near([200.5, 201.5])
    assert results.columns["lake.level_m.p97_5"] == near([204.8, 209.65])
    assert results.summary["ensemble"]["members"] == ["dry", "usual", "wet"]


def test_an_owners_account_is_the_members_mean():
    model = river_plant([10, 30])
    model["plants"]["hpp"]["owner"] = "Utility"
    assert study(model).summary["owners"]["Utility"]["energy_mwh"] == pytest.approx(40, rel=1e-5)


def test_the_risk_of_a_limit_and_of_spilling_is_the_share_of_members():
    limits = [{"quantity": "lake.level_m", "max": 202.5}, {"quantity": "lake.level_m", "min": 190}]
    results = study(pond(THREE, limits=limits), FORECAST)
    above, spill = risk(results, limit=0), risk(results, kind="spill")
    assert [above["probability"], above["share_of_time"], above["worst"]] == near([2 / 3, 3 / 6, 7.5])
    assert (spill["probability"], spill["worst"], spill["worst_member"]) == (near(1 / 3), near(0.72), "wet")
    assert risk(results, limit=1)["probability"] == 0
    assert results.summary["ensemble"]["hold_probability"] == near(1 / 3)
    assert [(own["limit"], own["amount"]) for own in results.summary["violations"]] == [(0, near(7.5))]


def test_an_ordered_release_is_no_spill():
    results = study(pond(THREE, release_m3s={"lake": 700}, initial_level_m={"lake": 210}), FORECAST)
    assert risk(results, kind="spill")["probability"] == 0


def test_firm_energy_holds_in_95_of_100_members_and_firm_power_for_95_percent_of_the_time():
    results = study(river_plant([[flow, 2 * flow] for flow in range(1, 101)]))
    system = results.summary["ensemble"]["system"]
    assert results.summary["energy_mwh"] == near(3 * 50.5)
    assert results.summary["plants"]["hpp"]["energy_mwh"] == near(3 * 50.5)
    assert system["firm_energy_mwh"] == near(3 * 6)
    assert system["firm_power_mw"] == near(8)  # below it are 1 to 7, and 2, 4 and 6: ten of 200
    assert [system["duration_mw"][at] for at in (0, -1)] == near([200, 1])
    assert not results.summary["warnings"]


def test_a_plan_is_fulfilled_in_the_members_that_have_the_water():
    results = study(river_plant([10, 20, 40, 50], {"mode": "uniform_power", "power_mw": 15}))
    assert results.summary["ensemble"]["plants"]["hpp"]["fulfilment_probability"] == 0.75
    assert "1 of 4 members" in results.summary["shortfalls"][0]["message"]
    assert any("more members than 4" in text for text in results.summary["warnings"])


def test_a_mean_leaves_out_the_members_in_which_a_quantity_is_not_defined():
    column = "hpp.specific_consumption_m3_kwh"
    results = study(river_plant([0, 10, 30], bands=[column]))
    assert [results.columns[own][0] for own in (column, f"{column}.p05")] == near([3.6, 3.6])


@pytest.mark.parametrize("stamp", ["start", "instant"])
def test_each_member_is_the_simulation_of_its_own_series(stamp):
    data = river({"method": "muskingum", "k_h": 5, "x": 0.2})
    flows = np.random.default_rng(1).uniform(50, 300, (3, 120 + (stamp == "instant"))).tolist()
    alone = [run(with_keys(data, inflow_m3s={"head": {"values": own, "stamp": stamp}})) for own in flows]
    together = study(with_keys(data, task="ensemble", inflow_m3s={"head": {"members": flows, "stamp": stamp}}))
    expected = np.median([own.columns["gauge.discharge_m3s"] for own in alone], axis=0)
    assert np.array_equal(together.columns["gauge.discharge_m3s.p50"], expected)


def test_results_are_the_same_to_the_bit_on_any_threads_and_in_a_file(monkeypatch):
    data = river_plant(np.random.default_rng(1).uniform(0, 50, (70, 2)).tolist())
    one = study(data)
    monkeypatch.setattr(bands, "MOST_BYTES_IN_MEMORY", 0)
    three = study(data, watch=OnThreads(3))
    assert "".join(one.csv_chunks()) == "".join(three.csv_chunks())
    assert one.summary | {"solve_seconds": 0} == three.summary | {"solve_seconds": 0}


def test_each_complete_year_of_the_record_is_a_member():
    days = np.arange("2001-01-01", "2005-01-01", dtype="datetime64[D]")
    flows = {str(day): day.item().year - 2000 + day.item().month / 100 for day in days} | {"2002-01-15": ""}
    files = {"record.csv": "date,flow\n" + "".join(f"{day},{flow}\n" for day, flow in flows.items())}
    data = pond({"file": "record.csv"}, years="all", start="2026-12-01", end="2027-03-01", step="1mo")
    results = study(data, files)
    assert results.summary["ensemble"]["members"] == ["2002", "2003"]
    assert results.columns["lake.inflow_m3s"] == near([2.62, 3.51, 3.52])
    assert "years: left out for gaps in the record: 2001." in results.summary["warnings"]
    assert "years: 2004 cannot be a member" in study_refused(with_keys(data, years=[2003, 2004]), files)


def test_the_members_of_a_pi_ensemble_are_found_by_their_station():
    def series(station, member, flow):
        events = "".join(f'<event date="2026-01-01" time="0{hour}:00:00" value="{flow}"/>' for hour in range(3))
        header = f"<type>instantaneous</type><locationId>{station}</locationId><parameterId>Q</parameterId>"
        return f"<series><header>{header}<ensembleMemberIndex>{member}</ensembleMemberIndex></header>{events}</series>"

    inner = "".join(series(*own) for own in [("lim", 0, 10), ("lim", 1, 30), ("uvac", 0, 900), ("uvac", 1, 900)])
    files = {"pi.xml": f'<TimeSeries xmlns="http://www.wldelft.nl/fews/PI"><timeZone>0</timeZone>{inner}</TimeSeries>'}
    results = study(pond({"file": "pi.xml", "column": "lim", "members": "all"}), files)
    assert results.columns["lake.inflow_m3s"] == near([20, 20])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"task": "simulate"}, "inflow_m3s.lake.members: only the tasks ensemble and check_plan have members"),
        (
            {"release_m3s": {"lake": {"members": [1, 2]}}},
            "release_m3s.lake.members: lists 2, and inflow_m3s.lake has 3",
        ),
        ({"inflow_m3s": {"lake": 5}}, "task: an ensemble needs members"),
        (
            {"inflow_m3s": {"lake": THREE | {"members": ["dry", "wett"]}}},
            "members[2], forecast.csv: has no column wett",
        ),
        ({"inflow_m3s": {"lake": {"members": [[1, 2], [1, None]]}}}, "lake.members[2]: has a gap"),
        ({"measured": {"lake.level_m": THREE}}, "a measured series cannot have members"),
        ({"years": "all"}, "cannot be used beside years"),
        ({"bands": ["lake.level"]}, "did you mean lake.level_m?"),
        ({"reliability": 95}, "reliability: must be at most 1"),
    ],
)
def test_an_ensemble_that_cannot_be_run_is_refused_by_name(keys, words):
    assert words in study_refused(pond(THREE, **keys), FORECAST)


@pytest.mark.parametrize("seed", range(12))
def test_on_a_random_network_an_ensemble_is_its_members_run_alone(seed):
    data = random_network(seed)
    inflows = data["scenarios"]["test"]["inflow_m3s"]
    each = [{name: (size * np.array(own)).tolist() for name, own in inflows.items()} for size in (1, 0.1, 6)]
    alone = [run(with_keys(data, inflow_m3s=own)) for own in each]
    members = {name: {"members": [own[name] for own in each]} for name in inflows}
    together = study(with_keys(data, task="ensemble", inflow_m3s=members), watch=OnThreads(3))
    for column in together.summary["ensemble"]["bands"]:
        values = np.array([own.columns[column] for own in alone])
        assert together.columns[column] == near(values.mean(axis=0))
        assert np.array_equal(together.columns[f"{column}.p50"], np.median(values, axis=0))
    whole = [not own.summary["shortfalls"] and not own.summary["violations"] for own in alone]
    assert together.summary["ensemble"]["hold_probability"] == near(np.mean(whole))


@pytest.mark.parametrize(("year", "days"), [(2027, [228, 229]), (2028, [228, 229, 301])])
def test_a_leap_year_of_the_record_runs_on_day_by_day(year, days):
    dates = np.arange("2003-01-01", "2005-01-01", dtype="datetime64[D]").tolist()
    files = {"record.csv": "date,flow\n" + "".join(f"{day},{day.month * 100 + day.day}\n" for day in dates)}
    data = pond({"file": "record.csv"}, years=[2004], start=f"{year}-02-28", end=f"{year}-03-02", step="1d")
    assert study(data, files).columns["lake.inflow_m3s"] == near(days)


def test_a_start_on_29_february_takes_the_28th_from_other_years():
    dates = np.arange("2003-01-01", "2005-01-01", dtype="datetime64[D]").tolist()
    files = {"record.csv": "date,flow\n" + "".join(f"{day},{day.month * 100 + day.day}\n" for day in dates)}
    data = pond({"file": "record.csv"}, years="all", start="2028-02-29", end="2028-03-02", step="1d", quantiles=[0, 1])
    assert study(data, files).columns["lake.inflow_m3s.p00"] == near([228, 301])
