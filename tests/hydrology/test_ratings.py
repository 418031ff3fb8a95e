import numpy as np
import pytest

from tests.models import near, run
from tests.networks import network

FLOODPLAIN = {"station_m": [0, 0, 200, 200, 220, 220], "elevation_m": [110, 102, 102, 100, 100, 110]}


def gauged(rating, flows):
    return run(network(len(flows), scenario={"inflow_m3s": {"gauge": flows}}, nodes={"gauge": {"rating": rating}}))


def manning(area, perimeter):
    return area * (area / perimeter) ** (2 / 3) * 0.001**0.5 / 0.03


def test_a_rating_table_is_read_backwards_and_extended_with_a_warning():
    results = gauged({"level_m": [9, 10, 11, 13], "discharge_m3s": [0, 0, 20, 120]}, [10, 70, 170])
    assert results.columns["gauge.level_m"] == near([10.5, 12, 14])
    assert "nodes.gauge.rating: used beyond its range of 0 to 120 m³/s in 1 step" in results.summary["warnings"][0]


@pytest.mark.parametrize(
    ("roughness", "flow"),
    [({"manning_n": 0.03}, manning(39, 19)), ({"chezy_c": 40}, 40 * 39 * (39 / 19 * 0.001) ** 0.5)],
)
def test_a_trapezoid_three_metres_deep_passes_its_uniform_flow(roughness, flow):
    # Each side is 4 m across and 5 m long: A = (9 + 4)·3, P = 9 + 2·5.
    rating = {"slope": 0.001, "section": {"bed_m": 100, "width_m": 9, "side_slope": 4 / 3}} | roughness
    assert gauged(rating, [0, flow]).columns["gauge.level_m"] == pytest.approx([100, 103], abs=5e-4)


def test_banks_part_the_channel_from_its_floodplain():
    section = FLOODPLAIN | {"banks_m": [200, 220]}
    flow = manning(200, 201) + manning(60, 25)
    levels = gauged({"slope": 0.001, "manning_n": 0.03, "section": section}, [flow]).columns["gauge.level_m"]
    assert levels == pytest.approx([103], abs=1e-3)


def test_without_banks_the_level_still_rises_with_the_flow():
    results = gauged({"slope": 0.001, "manning_n": 0.03, "section": FLOODPLAIN}, list(range(1, 300)))
    assert (np.diff(results.columns["gauge.level_m"]) > 0).all()
