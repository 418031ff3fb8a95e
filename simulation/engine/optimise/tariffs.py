"""Energy and income by tariff block (Nikolova Poceva et al., tables 4 to 6)."""

import numpy as np

from hydrology.engine.clock import iso_texts
from hydrology.engine.kernel.records import Floats
from simulation.engine.inputs import Inputs
from simulation.engine.optimise.facts import BlockRow, TariffBlocks
from simulation.engine.totals import of_plant, peak_energy_mwh


def block_columns(inputs: Inputs, columns: dict[str, Floats]) -> dict[str, Floats]:
    found = {}
    for name in inputs.elements.plants:
        peak_mwh = found[f"{name}.peak_mwh"] = peak_energy_mwh(inputs, columns, name)
        found[f"{name}.base_mwh"] = columns[f"{name}.energy_mwh"] - peak_mwh
    return found


def tariff_blocks(inputs: Inputs, columns: dict[str, Floats]) -> TariffBlocks:
    """`columns` have the blocks' among them."""
    energy_mwh, income_eur = np.zeros((2, 3, len(inputs.clock)))

    def add(block: int, amounts_mwh: Floats, prices: Floats | None) -> None:
        energy_mwh[block] += amounts_mwh
        income_eur[block] += 0.0 if prices is None else amounts_mwh * prices

    for name in inputs.elements.plants:
        add(0, columns[f"{name}.base_mwh"], of_plant(inputs, "price_eur_mwh", name))
        add(1, columns[f"{name}.peak_mwh"], inputs.series["peak", "price_eur_mwh"])
    for name, plants in inputs.topology.plants_on.items():
        if f"{name}.spill_mwh" in columns:
            add(2, columns[f"{name}.spill_mwh"], of_plant(inputs, "price_eur_mwh", plants[0]))
    times = iso_texts(inputs.clock.edges, inputs.clock.zone)

    def row(first: int, end: int) -> BlockRow:
        mwh, eur = (table[:, first:end].sum(axis=1).tolist() for table in (energy_mwh, income_eur))
        return BlockRow(
            start=times[first],
            end=times[end],
            base_mwh=mwh[0],
            peak_mwh=mwh[1],
            spill_mwh=mwh[2],
            base_eur=eur[0],
            peak_eur=eur[1],
            spill_eur=eur[2],
        )

    steps = len(inputs.clock)
    firsts = [step for step in range(steps) if not step or times[step][:4] != times[step - 1][:4]]
    years = [row(first, end) for first, end in zip(firsts, [*firsts[1:], steps], strict=True)]
    return TariffBlocks(steps=[row(step, step + 1) for step in range(steps)], years=years, total=row(0, steps))
