"""A run of part of the time, or of part of the basin, gives what the whole run gives there."""

from copy import deepcopy

import numpy as np
import pytest

from tests.models import near, refused, run
from tests.networks import discharging, network, pond, simple_plant

WAVE = "time,flow,order\n" + "".join(
    f"2026-01-01 {hour:02}:00,{20 + 15 * (hour % 7)},{(-30, 0, 60)[hour % 3]}\n" for hour in range(24)
)
CHANNEL = {"method": "muskingum_cunge", "length_m": 9000, "slope": 0.001, "manning_n": 0.03, "width_m": 30}
REVERSIBLE = {"A1": {"efficiency": 0.9, "max_discharge_m3s": 80, "pump": {"efficiency": 0.9, "max_discharge_m3s": 40}}}
BASIN = network(
    24,
    scenario={
        "initial_level_m": {"high": 240, "low": 180},
        "inflow_m3s": {"spring": {"file": "wave.csv", "column": "flow"}},
        "demand_m3s": {"town": 3},
        "operation": {"psp": discharging({"file": "wave.csv", "column": "order"}), "hpp": {"mode": 3, "power_mw": 40}},
    },
    reservoirs={"high": pond(to="low", tailwater={"reservoir": "low"}), "low": pond(tailwater=100)},
    nodes={"spring": {}, "fork": {"split": {"arm": 0.4, "low": 0.6}}, "mouth": {}},
    reaches={
        "brook": {"from": "spring", "to": "fork", "routing": {"method": "muskingum", "k_h": 5, "x": 0.35}},
        "arm": {"from": "fork", "to": "low", "routing": {"method": "lag", "lag_h": 14.5}},
        "plain": {"from": "low", "to": "mouth", "routing": CHANNEL},
    },
    plants={"psp": simple_plant("high", units=REVERSIBLE), "hpp": simple_plant("low")},
    users={"town": {"from": "spring", "return_share": 0.5, "return_to": "low"}},
)


def variant(**keys):
    data = deepcopy(BASIN)
    data["scenarios"]["test"] |= keys
    return data


def run_variant(files=None, **keys):
    return run(variant(**keys), {"wave.csv": WAVE} | (files or {}))


def going_on(earlier, **keys):
    keys = {"start": earlier.summary["end"], "initial_level_m": {}, "initial_state": {"file": "summary.json"}} | keys
    return run_variant({"summary.json": earlier.summary_json()}, **keys)


def test_three_runs_in_a_row_give_the_whole_run():
    first = run_variant(end="2026-01-01 05:00")
    second = going_on(first, end="2026-01-01 11:00")
    third = going_on(second)
    for column, values in run_variant().columns.items():
        joined = np.concatenate([part.columns[column] for part in (first, second, third)])
        assert joined == near(values), column


def test_a_state_from_another_step_keeps_the_rivers_water_with_a_warning():
    first = run_variant(end="2026-01-01 12:00")
    second = going_on(first, step="6h")
    assert second.summary["reaches"]["brook"]["balance"]["start_hm3"] == near(first.columns["brook.volume_hm3"][-1])
    assert any("its water in brook is of another routing or step" in text for text in second.summary["warnings"])


def test_a_state_of_another_time_is_a_warning():
    results = going_on(run_variant(end="2026-01-01 05:00"), start="2026-01-01 06:00")
    assert any(text.startswith("initial_state: is of 2026-01-01 05:00") for text in results.summary["warnings"])


def test_a_file_that_is_no_summary_is_refused():
    message = refused(variant(initial_state={"file": "wave.csv"}), {"wave.csv": WAVE})
    assert "initial_state, wave.csv: is not the summary.json of a run." in message


@pytest.mark.parametrize(
    ("elements", "flows", "levels"),
    [
        (["plain", "mouth"], {"low": "low.outflow_m3s"}, []),
        (["high"], {}, ["low"]),
        (
            ["low", "mouth"],
            {
                "high": "high.outflow_m3s",
                "arm": "arm.outflow_m3s",
                "fork.low": "fork.low.discharge_m3s",
                "town": "town.return_m3s",
            },
            [],
        ),
        (
            ["spring", "high", "low", "arm"],
            {"fork.arm": "fork.arm.discharge_m3s", "fork.low": "fork.low.discharge_m3s"},
            [],
        ),
    ],
)
def test_a_sub_basin_fed_by_an_earlier_run_repeats_it(elements, flows, levels):
    whole = run_variant()
    sub_basin = {
        "elements": elements,
        "edge_m3s": {name: {"file": "results.csv", "column": column} for name, column in flows.items()},
        "edge_level_m": {name: {"file": "results.csv", "column": f"{name}.level_m"} for name in levels},
    }
    part = run_variant({"results.csv": "".join(whole.csv_chunks())}, sub_basin=sub_basin)
    shared = part.columns.keys() & whole.columns.keys()
    assert {column.partition(".")[0] for column in shared} >= set(elements)
    for column in shared:
        assert part.columns[column] == near(whole.columns[column]), column
    message = refused(variant(sub_basin={"elements": elements}))
    for column in [*flows.values(), *(f"{name}.level_m" for name in levels)]:
        assert f"a run of the whole has it as {column}." in message


def test_ties_that_a_sub_basin_cuts_are_warnings():
    users = {"town": {"from": "end", "supplied_by": "dam"}, "farm": {"from": "mid", "priority": 2}}
    scenario = {"demand_m3s": {"town": 1, "farm": 1}, "sub_basin": {"elements": ["dam", "mid"]}}
    nodes = {"mid": {"to": "end"}, "end": {}}
    results = run(network(scenario=scenario, reservoirs={"dam": pond(to="mid")}, nodes=nodes, users=users))
    assert results.summary["warnings"] == [
        "sub_basin: dam releases nothing for town, as the way there leaves the sub-basin.",
        "sub_basin: farm leaves no water for town, which is outside.",
    ]
