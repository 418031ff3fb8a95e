"""The tables of gates and bifurcations, as files."""

import pytest

from tests.models import VAST, near, refused, run
from tests.networks import network, pond

FORK = network(
    1, scenario={"inflow_m3s": {"fork": 50}}, nodes={"fork": {"split": {"file": "table"}}, "a": {}, "b_m": {}}
)
DAM = network(1, reservoirs={"dam": pond(level_volume=VAST, outlets={"bottom": {"file": "table"}})})


@pytest.mark.parametrize(
    "table",
    [
        "discharge_m3s (m³/s),a (m³/s),b_m (m³/s)\n0,0,0\n100,20,80\n",
        "discharge_m3s,a [l/s],b_m\n0,0,0\n100,20000,80\n",
        "discharge_m3s,a,b_m\nm3/s,l/s,m3/s\n0,0,0\n100,20000,80\n",
        "discharge_m3s,a,b_m,Remarks\n0,0,0,\n100,20,80,gauged in May\n",
    ],
)
def test_a_split_takes_its_branches_units_and_passes_over_remarks(table):
    columns = run(FORK, {"table": table}).columns
    assert (columns["a.discharge_m3s"][0], columns["b_m.discharge_m3s"][0]) == near((10, 40))


@pytest.mark.parametrize("heading", ["openning_m", "opeing_m"])
def test_a_gate_whose_openings_are_headed_wrongly_is_not_taken_for_an_open_hole(heading):
    message = refused(DAM, {"table": f"level_m,{heading},discharge_m3s\n190,2,0\n210,2,100\n"})
    assert f"has a column {heading} but no opening_m" in message


def test_an_unrelated_column_beside_a_structures_is_passed_over():
    results = run(DAM, {"table": "level_m,velocity_m_s,discharge_m3s\n190,0,0\n210,9,100\n"})
    assert results.columns["dam.spill_m3s"] == near([50])
