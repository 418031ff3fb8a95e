"""Repairs and optimised plans, from the run that finds them to the cells that are accepted."""

import pytest

from hydrology.series_models import Series
from simulation.desk import proposals
from simulation.desk.drafts import Edit, edit_cells, latest_plan
from simulation.desk.entries import add_outage
from simulation.desk.owners import Actor
from simulation.desk.refusals import ClashError
from simulation.desk.situation import situation_for
from simulation.execution import execute_run
from tests.simulation.desk.desks import ANA, MILL, NOW, TOMORROW, at, draft, new_desk, outcome, push, shared_pond

pytestmark = pytest.mark.django_db

TOO_MUCH = [0] * 6 + [80] * 12 + [0] * 6


def found(plan, asked):
    execute_run(asked.run_id)
    return proposals.open_proposal(plan, situation_for(plan, NOW))


def accepted(plan, proposal, actor=ANA):
    plan = latest_plan(plan.desk, TOMORROW)
    proposals.accept(plan.desk, TOMORROW, (plan.pk, plan.revision), proposal.pk, actor, NOW)
    return latest_plan(plan.desk, TOMORROW)


def test_a_repair_changes_nothing_until_it_is_accepted_and_then_keeps_its_margin_in_round_numbers():
    plan = draft(new_desk(), TOO_MUCH)
    proposal = found(plan, proposals.ask_repair(plan, ANA, NOW))
    assert "to keep pond above 149.52 m" in proposal.sentences[0]
    assert latest_plan(plan.desk, TOMORROW).cells[MILL] == TOO_MUCH
    plan = accepted(plan, proposal)
    assert outcome(plan).problems == []
    assert outcome(plan).results.columns["pond.level_m"].min() == pytest.approx(149.52, abs=0.002)
    assert plan.cells[MILL] == [round(value, 1) for value in plan.cells[MILL]]
    assert proposals.open_proposal(plan, situation_for(plan, NOW)) is None


def test_an_order_beyond_the_units_is_rounded_down_to_what_they_give():
    plan = draft(new_desk(), [95] + [0] * 23)
    plan = accepted(plan, found(plan, proposals.ask_repair(plan, ANA, NOW)))
    assert plan.cells[MILL][:2] == [88.2, 0]  # 100 m³/s give 88.25 MW at that hour's mean head of 99.96 m


def test_a_repair_of_a_plan_by_unit_moves_the_load_off_a_unit_that_is_out():
    desk = new_desk()
    plan = draft(desk, {"mill.A1.power_mw": [20] * 24, "mill.A2.power_mw": [0] * 24})
    add_outage(desk, "mill.A1", at(10, TOMORROW), at(12, TOMORROW), "", ANA)
    plan = accepted(plan, found(plan, proposals.ask_repair(plan, ANA, NOW)))
    assert plan.cells["mill.A2.power_mw"] == [0] * 10 + [20] * 2 + [0] * 12
    assert outcome(plan).problems == []


def test_a_repair_cannot_be_accepted_once_the_plan_has_been_edited():
    plan = draft(new_desk(), TOO_MUCH)
    proposal = found(plan, proposals.ask_repair(plan, ANA, NOW))
    edit_cells(plan.desk, TOMORROW, [Edit(MILL, 0, 0, 12.3)], ANA, NOW)
    with pytest.raises(ClashError, match="not open"):
        accepted(plan, proposal)


def test_the_optimiser_sells_the_days_inflow_in_the_dear_hours_and_each_owner_accepts_its_part():
    west, east = Actor("wanda", "West"), Actor("emil", "East")
    desk = new_desk(
        shared_pond(), price_eur_mwh={"series": "pond.power"}, measured={"pond.level_m": {"series": "pond.level"}}
    )
    Series.objects.filter(key="pond.power").update(unit="EUR/MWh")
    push("pond.power", at(0, TOMORROW), [10] * 18 + [200] * 3 + [10] * 3)
    plan = draft(desk, [0] * 24, actor=west)
    proposal = found(plan, proposals.ask_optimiser(plan, west, NOW))
    assert not any(accepted(plan, proposal, west).cells["forge.power_mw"])
    result = outcome(accepted(plan, proposal, east))
    assert result.results.columns["pond.level_m"][-1] == pytest.approx(150, abs=0.002)
    assert result.totals.revenue_eur == pytest.approx(200 * 24 * 20 * 0.8829, rel=0.005)
