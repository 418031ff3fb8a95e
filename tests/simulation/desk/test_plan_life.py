"""From draft to approved, with more than one editor and more than one owner."""

from datetime import date

import numpy as np
import pytest
from django.db.models import RestrictedError
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrology.engine.faults import InputError
from simulation.desk.approving import approve, check
from simulation.desk.drafts import Edit, discard, edit_cells, latest_plan, open_draft
from simulation.desk.filling import copied, fill, switched
from simulation.desk.owners import Actor
from simulation.desk.refusals import ClashError, NotYoursError
from simulation.engine.simulate import simulate
from simulation.execution import inputs_of
from simulation.models import Run, System
from simulation.result_store import stored_results
from simulation.systems import delete_system
from tests.simulation.desk.desks import (
    ANA,
    BOB,
    MILL,
    NOW,
    TODAY,
    TOMORROW,
    approved,
    at,
    draft,
    new_desk,
    outcome,
    push,
    shared_pond,
)
from tests.simulation.stored_models import pond

pytestmark = pytest.mark.django_db

SAFE, TOO_MUCH, FORGE = [20] * 24, [80] * 24, "forge.power_mw"
WEST, EAST = Actor("wanda", "West"), Actor("emil", "East")


def edit(desk, actor, *edits, day=TOMORROW, now=NOW):
    return edit_cells(desk, day, [Edit(*own) for own in edits], actor, now)


def test_an_approval_keeps_who_when_and_a_run_that_gives_the_same_levels_again():
    plan = approved(new_desk(), SAFE)
    approval = plan.approvals.get()
    assert (plan.status, approval.person, approval.time.timestamp()) == ("approved", "ana", NOW)
    push("pond.inflow", at(0, TOMORROW), [70] * 24, issued=NOW)
    again = simulate(inputs_of(bytes(Run.objects.get(pk=approval.run_id).model)))
    assert np.array_equal(again.columns["pond.level_m"], stored_results(approval.run_id).columns["pond.level_m"][:])
    assert again.columns["pond.inflow_m3s"].tolist() == [20] * 24
    with pytest.raises(RestrictedError):
        Run.objects.filter(pk=approval.run_id).delete()
    delete_system(plan.desk.system)
    assert not System.objects.exists()


def test_only_a_checked_plan_is_approved_and_an_edit_takes_the_check_back():
    desk = new_desk()
    plan = check(draft(desk, SAFE), ANA, NOW)
    edit(desk, BOB, (MILL, 3, 20, 21))
    with pytest.raises(ClashError, match="changed meanwhile, last by bob"):
        approve(plan, plan.revision, ANA, NOW)
    with pytest.raises(ClashError, match="Check the plan"):
        approve(plan, plan.revision + 1, ANA, NOW)


def test_approving_over_a_violation_needs_a_reason():
    desk = new_desk()
    with pytest.raises(InputError, match="reason: is required"):
        approved(desk, TOO_MUCH, reason="  ")
    assert approved(desk, TOO_MUCH, reason="Room for the flood.").approvals.get().reason == "Room for the flood."


def test_a_violation_that_comes_between_check_and_approval_is_not_approved_unseen(set_time):
    plan = check(draft(new_desk(), SAFE), ANA, NOW)
    push("pond.inflow", at(0, TOMORROW), [90] * 24, issued=set_time(NOW + 1))
    with pytest.raises(ClashError, match="Newer data show a violation"):
        approve(plan, plan.revision, ANA, NOW, reason="For another matter.")
    assert latest_plan(plan.desk, TOMORROW).problems[0]["rule"] == "max"


def test_an_approved_plan_never_changes_and_is_superseded_only_once_its_revision_is_approved():
    desk = new_desk()
    first = approved(desk, SAFE)
    for attempt in (lambda: edit(desk, ANA, (MILL, 0, 20, 5)), lambda: discard(first, first.revision, ANA)):
        with pytest.raises(ClashError):
            attempt()
    assert open_draft(desk, TOMORROW, ANA, NOW).cells == first.cells
    assert list(desk.plans.values_list("version", "status")) == [(2, "draft"), (1, "approved")]
    approved(desk, [25] * 24)
    assert list(desk.plans.values_list("version", "status")) == [(2, "approved"), (1, "superseded")]
    assert desk.plans.get(version=1).cells[MILL] == SAFE


def test_a_revision_cannot_rewrite_the_hours_that_have_begun():
    desk = new_desk()
    approved(desk, SAFE)
    draft(desk, [25] * 24)
    noon = at(11.5, TOMORROW)
    assert "has begun" in edit(desk, ANA, (MILL, 11, 25, 30), now=noon).refused[0].reason
    plan = check(latest_plan(desk, TOMORROW), ANA, noon)
    assert approve(plan, plan.revision, ANA, noon).cells[MILL] == [20] * 12 + [25] * 12
    with pytest.raises(ClashError, match="can no longer change"):
        open_draft(desk, TOMORROW, ANA, at(23.5, TOMORROW))


def test_edits_of_different_cells_merge_and_an_edit_of_the_same_cell_is_told_who_was_first():
    desk = new_desk()
    edit(desk, ANA, (MILL, 1, 0, 10))
    [refused] = edit(desk, BOB, (MILL, 1, 0, 30), (MILL, 2, 0, 40)).refused
    assert (refused.is_clash, refused.reason) == (True, "was changed to 10 by ana meanwhile.")
    assert latest_plan(desk, TOMORROW).cells[MILL][:3] == [0, 10, 40]


def test_no_order_of_edits_overwrites_a_value_that_its_editor_has_not_seen():
    desk = new_desk()
    moves = st.tuples(st.sampled_from([ANA, BOB]), st.integers(0, 1), st.integers(1, 4), st.booleans())

    @settings(max_examples=12)
    @given(st.lists(moves, max_size=8))
    def holds(script):
        desk.plans.all().delete()
        truth, seen = [0, 0], {ANA: [0, 0], BOB: [0, 0]}
        for actor, step, value, looks_first in script:
            seen[actor] = list(truth) if looks_first else seen[actor]
            refused = edit(desk, actor, (MILL, step, seen[actor][step], value)).refused
            assert bool(refused) == (truth[step] not in (seen[actor][step], value))
            if not refused:
                truth[step] = seen[actor][step] = value
            assert latest_plan(desk, TOMORROW).cells[MILL][:2] == truth

    holds()


@pytest.mark.parametrize(
    ("entry", "reason"),
    [
        ((MILL, 0, 0, -5), "mill has no pump"),
        ((MILL, 24, 0, 5), "not a step of this day"),
        ((MILL, 0, 0, None), "needs a number"),
        (("mil.power_mw", 0, 0, 5), "did you mean mill.power_mw"),
        (("mill.A1.power_mw", 0, None, 5), "planned as a whole"),
    ],
)
def test_a_cell_that_cannot_be_is_refused_and_the_rest_are_taken(entry, reason):
    edited = edit(new_desk(), ANA, entry, (MILL, 1, 0, 10))
    assert reason in edited.refused[0].reason
    assert edited.applied == [(MILL, 1, 0, 10)]


def test_a_plant_planned_by_unit_shows_their_sum_and_the_edits_of_a_switch_undo_it():
    model = pond()
    model["plants"]["mill"]["transformer_efficiency"] = 0.98
    desk = new_desk(model)
    plan = draft(desk, [19.6] * 24)
    applied = fill(desk, TOMORROW, (plan.pk, plan.revision), lambda own: switched(own, "mill", {}), ANA, NOW)
    assert latest_plan(desk, TOMORROW).cells["mill.A2.power_mw"] == [10] * 24
    [typed] = edit(desk, ANA, ("mill.A1.power_mw", 0, 10, 40)).applied
    by_unit = latest_plan(desk, TOMORROW)
    assert by_unit.cells[MILL][0] == outcome(by_unit).results.columns[MILL][0].round(6) == 49
    for done in ([typed], applied):
        assert not edit(desk, ANA, *((own.column, own.step, own.value, own.was) for own in done)).refused
    assert latest_plan(desk, TOMORROW).cells == plan.cells


@pytest.mark.parametrize(
    ("day", "hours"), [(date(2026, 3, 29), [0, 1, *range(3, 24)]), (date(2026, 10, 25), [0, 1, 2, *range(2, 24)])]
)
def test_a_copy_keeps_the_wall_times_when_the_clocks_change(day, hours):
    desk = new_desk(pond() | {"timezone": "Europe/Belgrade"})
    eve = date.fromordinal(day.toordinal() - 1)
    draft(desk, list(range(24)), eve)
    assert copied(open_draft(desk, day, ANA, NOW), eve, NOW)[MILL] == hours


def test_a_copy_that_finds_nothing_begins_no_plan():
    desk = new_desk()
    with pytest.raises(InputError, match="no plan for 2026-03-10"):
        fill(desk, TOMORROW, (0, 0), lambda plan: copied(plan, TODAY, NOW), ANA, NOW)
    assert not desk.plans.exists()


def test_each_owner_edits_only_its_own_plants():
    desk = new_desk(shared_pond())
    edited = edit(desk, WEST, (MILL, 0, 0, 10), (FORGE, 0, 0, 10), ("pond.release_m3s", 0, 0, 5))
    assert [(own.edit.column, own.reason) for own in edited.refused] == [(FORGE, "belongs to East.")]
    with pytest.raises(NotYoursError, match="mill belongs to West, and emil acts for East"):
        draft(desk, SAFE, actor=EAST)
    with pytest.raises(NotYoursError, match="has changes to mill"):
        discard(plan := latest_plan(desk, TOMORROW), plan.revision, EAST)
    for outsider in (ANA, Actor("nora", "North")):
        with pytest.raises(NotYoursError, match="These plants belong to East and West"):
            edit(desk, outsider, ("pond.release_m3s", 1, 0, 5))


def test_two_owners_both_approve_and_an_edit_withdraws_the_first_approval():
    desk = new_desk(shared_pond())
    plan = check(draft(desk, SAFE, actor=WEST), WEST, NOW)
    with pytest.raises(NotYoursError):
        approve(plan, plan.revision, WEST, NOW, owner="East")
    assert approve(plan, plan.revision, WEST, NOW).status == "checked"
    edit(desk, EAST, (FORGE, 0, 0, 10))
    plan = check(latest_plan(desk, TOMORROW), EAST, NOW)
    assert approve(plan, plan.revision, EAST, NOW).status == "checked"
    assert approve(plan, plan.revision, WEST, NOW).status == "approved"
    assert list(plan.approvals.values_list("owner", "person")) == [("East", "emil"), ("West", "wanda")]


def test_not_even_an_admin_approves_for_both_owners():
    admin = Actor("root", is_admin=True)
    plan = check(draft(new_desk(shared_pond()), SAFE, actor=admin), admin, NOW)
    approve(plan, plan.revision, admin, NOW, owner="West")
    with pytest.raises(ClashError, match="another person must"):
        approve(plan, plan.revision, admin, NOW, owner="East")
