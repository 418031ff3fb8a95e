import pytest

from tests.models import VAST, near, refused, run
from tests.networks import discharging, findings, network, pond, simple_plant

PUMP = {"efficiency": 0.8, "max_discharge_m3s": 50}
MW_PER_M3S = 0.00981 * 50 / 0.8
"""To lift through the 50 m between the two lakes."""


def storage(operation, steps=1, unit=None, plant=None, upper=None, lower=None, **scenario):
    units = {"A": {"count": 2, "efficiency": 0.9, "max_discharge_m3s": 60, "pump": PUMP} | (unit or {})}
    reservoirs = {
        "lower": pond(level_volume=VAST, min_level_m=110) | (lower or {}),
        "upper": pond(level_volume=VAST, to="lower", tailwater={"reservoir": "lower"}) | (upper or {}),
    }
    scenario = {"initial_level_m": {"upper": 200, "lower": 150}, "operation": {"psp": operation}} | scenario
    plants = {"psp": simple_plant("upper", units=units) | (plant or {})}
    return network(steps, scenario=scenario, reservoirs=reservoirs, plants=plants)


def at_power(mw):
    return {"mode": "uniform_power", "power_mw": mw}


def test_a_round_trip_returns_the_product_of_the_efficiencies():
    results = run(storage(discharging([-40, 40]), 2, price_eur_mwh=[10, 100]))
    pumping_mw, generating_mw = 40 * MW_PER_M3S, 40 * MW_PER_M3S * 0.8 * 0.9
    assert results.columns["psp.power_mw"] == near([-pumping_mw, generating_mw])
    assert results.columns["psp.A1.discharge_m3s"] == near([-40, 40])
    assert results.columns["lower.inflow_m3s"] == near([-40, 40])
    assert results.summary["revenue_eur"] == near(100 * generating_mw - 10 * pumping_mw)
    totals = results.summary["plants"]["psp"]
    assert (totals["pumping_mwh"], totals["fulfilment"], totals["units"]["A1"]["starts"]) == (near(pumping_mw), 1, 2)


def test_a_pump_pays_for_conduit_motor_and_transformer_losses():
    plant = {"transformer_efficiency": 0.98, "conduits": {"shaft": {"k_s2m5": 0.001}}}
    unit = {"conduit": "shaft", "generator_efficiency": 0.95}
    terminals_mw = 0.00981 * 40 * (50 + 6.4) / 0.8 / 0.95
    for operation in (
        {"mode": 8, "discharge_m3s": {"A1": -40, "A2": -40}},
        {"mode": 7, "power_mw": {"A1": -terminals_mw, "A2": -terminals_mw}},
        at_power(-2 * terminals_mw / 0.98),
    ):
        results = run(storage(operation, unit=unit, plant=plant))
        assert results.columns["psp.A2.net_head_m"] == near([56.4])
        assert results.columns["psp.discharge_m3s"] == near([-80])
        assert results.columns["psp.power_mw"] == near([-2 * terminals_mw / 0.98])
        assert results.summary["shortfalls"] == []


def test_a_motors_efficiency_is_read_at_its_terminal_power():
    curve = {"power_mw": [10, 50], "efficiency": [0.9, 0.98]}
    results = run(storage(discharging(-30 * 0.94 / MW_PER_M3S), unit={"generator_efficiency": curve}))
    assert results.columns["psp.power_mw"] == near([-30])


def test_the_fewest_pumps_carry_the_load_and_the_excess_is_a_shortfall():
    results = run(storage(at_power([-20, -40, -70]), 3))
    assert results.columns["psp.units_running"] == near([1, 2, 2])
    assert findings(results, "shortfalls") == [("psp", "capacity", "02:00", "03:00", round(70 - 100 * MW_PER_M3S, 6))]


def test_fixed_speed_pumps_take_no_more_than_the_order():
    results = run(storage(at_power([-20, -45]), 2, unit={"pump": PUMP | {"min_discharge_m3s": 50}}))
    assert results.columns["psp.discharge_m3s"] == near([0, -50])
    assert {entry["rule"] for entry in results.summary["shortfalls"]} == {"minimum_load"}


def test_pumps_stop_when_their_pool_is_full():
    results = run(storage(discharging(-50), upper=pond(max_level_m=200.2)))
    assert results.columns["upper.spill_m3s"] == near([0])
    assert findings(results, "shortfalls") == [("psp", "pool_full", "00:00", "01:00", 0.108)]


def test_pumps_leave_the_pool_below_its_lowest_level_and_its_guaranteed_flow():
    data = storage(
        discharging(-50), lower=pond(min_level_m=149.8), inflow_m3s={"lower": 15}, guaranteed_flow_m3s={"lower": 5}
    )
    results = run(data)
    assert results.columns["lower.level_m"] == near([149.8])
    assert results.columns["lower.outflow_m3s"] == near([5])
    assert findings(results, "shortfalls") == [("psp", "water_below", "00:00", "01:00", 0.072)]


def test_the_head_follows_both_pools_as_they_move():
    results = run(storage(discharging(-50), upper=pond(), lower=pond(min_level_m=110)))
    assert results.columns["psp.gross_head_m"] == near([50.5])


def test_a_pure_pump_lifts_from_outside_where_the_tailwater_is_a_level():
    data = storage(discharging(-10), upper={"to": None, "tailwater": 150}, plant={"units": {"A1": {"pump": PUMP}}})
    results = run(data)
    assert results.columns["psp.power_mw"] == near([-10 * MW_PER_M3S])
    assert results.summary["reservoirs"]["upper"]["balance"]["pumped_in_hm3"] == near(0.036)


def test_a_pump_that_is_out_of_service_is_named_as_the_cause():
    results = run(storage(discharging(-10), outages=[{"unit": "psp.A1", "start": "2026-01-01 00:30"}]))
    assert findings(results, "shortfalls") == [("psp", "outage", "00:00", "01:00", 0.018)]


def test_pumping_and_generating_within_one_step_is_a_warning():
    results = run(storage(at_power({"values": [-20, 20], "step": "30min"})))
    assert "both pumps and generates within 1 of the steps" in results.summary["warnings"][0]


@pytest.mark.parametrize(
    ("operation", "unit", "message"),
    [
        (discharging(-1), {"pump": None}, "A1: is -1 at 2026-01-01 00:00+00:00, and cannot be negative."),
        ({"mode": 1, "energy_mwh": -5}, {}, "pumps follow the modes uniform_power"),
        (discharging(1), {"efficiency": None, "max_discharge_m3s": None}, "there is only a pump"),
        (discharging(-1), {"efficiency": None}, "max_discharge_m3s: is for a turbine, and the unit has none"),
    ],
)
def test_an_order_that_a_unit_cannot_follow_is_refused(operation, unit, message):
    assert message in refused(storage(operation, unit=unit))
