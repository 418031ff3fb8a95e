"""Each owner's account of the water and the energy."""

import numpy as np

from simulation.engine.balance import Ledger
from simulation.engine.hydraulics.facts import Account, OwnerAccount
from simulation.engine.totals import PlantTotals


def owner_accounts(ledger: Ledger, totals: dict[str, PlantTotals]) -> dict[str, OwnerAccount]:
    """Plants without an owner stand in no account, but count in what the shares are of."""
    plants = ledger.inputs.elements.plants
    found = {}
    for owner in dict.fromkeys(plant.owner for plant in plants.values() if plant.owner):
        dams = dict.fromkeys(plant.reservoir for plant in plants.values() if plant.owner == owner)
        found[owner] = OwnerAccount(
            **_account(ledger, totals, owner, list(ledger.inputs.elements.reservoirs)),
            dams={dam: _account(ledger, totals, owner, [dam]) for dam in dams},
        )
    return found


def _account(ledger: Ledger, totals: dict[str, PlantTotals], owner: str, dams: list[str]) -> Account:
    specs, plants_on = ledger.inputs.elements.plants, ledger.topology.plants_on
    everyones = [name for dam in dams for name in plants_on[dam]]
    own = [name for name in everyones if specs[name].owner == owner]
    spill_hm3 = spill_mwh = 0.0
    for dam in dams:
        if owner in (owners := {specs[name].owner for name in plants_on[dam]}):
            spill_hm3 += ledger.volume_hm3(f"{dam}.spill_m3s") / len(owners)
            spill_mwh += float(np.sum(ledger.columns.get(f"{dam}.spill_mwh", 0.0))) / len(owners)
    energy_mwh, all_mwh = (sum(totals[name]["energy_mwh"] for name in names) for names in (own, everyones))
    water_hm3, all_hm3 = (sum(totals[name]["water_hm3"] for name in names) for names in (own, everyones))
    return Account(
        plants=own,
        energy_mwh=energy_mwh,
        turbines_hm3=water_hm3,
        spill_hm3=spill_hm3,
        spill_mwh=spill_mwh,
        energy_share=energy_mwh / all_mwh if all_mwh > 0 else None,
        water_share=water_hm3 / all_hm3 if all_hm3 > 0 else None,
    )
