import pytest

from simulation import systems
from simulation.addresses import Address
from simulation.editing import fingerprint, save_element
from simulation.references import Renaming
from simulation.systems import system_keys
from tests.simulation.stored_models import files_of, pond, store


def rename(system, address, name):
    keys = system_keys(system)
    save_element(system, address, name, address.keys_in(keys), fingerprint(keys, address))


@pytest.mark.django_db
def test_a_system_is_never_read_half_before_an_edit_and_half_after(monkeypatch):
    system, plant_keys = store(files_of(pond())), systems.plant_keys

    def after_an_edit(basin):
        monkeypatch.undo()
        rename(system, Address("reservoirs", "pond"), "lake")
        return plant_keys(basin)

    monkeypatch.setattr(systems, "plant_keys", after_an_edit)
    keys = system_keys(system)
    assert (list(keys["reservoirs"]), keys["plants"]["mill"]["reservoir"]) == (["lake"], "lake")


@pytest.mark.django_db
def test_a_state_and_a_sub_basin_follow_new_names():
    part = {"elements": ["pond"], "edge_m3s": {"fork.pond": 3}}
    model = pond(initial_level_m={}, initial_state={"level_m": {"pond": 150}}, sub_basin=part)
    system = store(files_of(model | {"nodes": {"fork": {"split": {"pond": 0.5, "sea": 0.5}}, "sea": {}}}))
    rename(system, Address("reservoirs", "pond"), "lake")
    rename(system, Address("nodes", "fork"), "weir")
    keys = system.scenarios.get().keys
    assert keys["initial_state"] == {"level_m": {"lake": 150}}
    assert keys["sub_basin"] == {"elements": ["lake"], "edge_m3s": {"weir.lake": 3}}


def test_a_sub_basin_that_loses_its_last_element_does_not_become_the_whole():
    scenario = {"sub_basin": {"elements": ["pond"]}}
    Renaming({"pond": None}).follow(scenario)
    assert scenario == {"sub_basin": {"elements": ["pond"]}}
