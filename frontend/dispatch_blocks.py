"""What the dispatcher saved in a run, beside the other ways of Awasthi et al."""

from collections.abc import Iterator

from frontend.blocks import Block, Item, Table
from frontend.wording import alike, moment, number
from simulation.engine.dispatch.facts import ComparedLoad, PlantDispatch, Release
from simulation.engine.results import Readable

VARIANT_TITLES = {
    "L1": "L1: one unit takes the balance",
    "L2": "L2: two take it",
    "L3": "L3: three take it",
    "L4": "L4: equal loads",
}
VARIANT_NOTE = (
    "In L1 to L3 one to three units take the balance, and the others that run are at their best efficiency. "
    "L4 loads them equally. A dash: it cannot be done that way."
)


def dispatch_blocks(results: Readable) -> Iterator[Block]:
    for place, (plant, facts) in enumerate(results.summary.get("dispatch", {}).items()):
        items: list[Item] = [sentence := _outcome(facts)]
        if facts.get("loads"):
            items.append(_loads_table(facts["loads"]))
        if facts.get("releases"):
            items.append(releases_table(facts["releases"], f"The first day's {number(facts['volume_hm3'], 'hm³')}"))
        yield Block("Dispatch", f"dispatch-{place}", items, plant, brief=[f"{plant}: {sentence}"])


def _outcome(facts: PlantDispatch) -> str:
    said = []
    if equal_hm3 := facts.get("equal_loading_hm3"):
        saved = f"{number(facts['saved_hm3'], 'hm³', 3)}, or {number(100 * facts['saved_hm3'] / equal_hm3, '%', 2)},"
        said.append(
            f"Unequal loads saved {saved} against equal ones." if facts["saved_hm3"] else "Equal loads were best."
        )
    if spent_hm3 := facts.get("spent_hm3"):
        said.append(f"Sparing starts, and keeping reserves and units running, took {number(spent_hm3, 'hm³', 3)}.")
    said.append(f"Starts and stops lost {number(lost, 'hm³', 3) if (lost := facts['switching_hm3']) else 'no water'}.")
    return " ".join(said)


def flows_alike(flows_m3s: list[float | None]) -> list[str]:
    known = iter(alike([flow for flow in flows_m3s if flow is not None]))
    return ["–" if flow is None else next(known) for flow in flows_m3s]


def _loads_table(loads: list[ComparedLoad]) -> Table:
    cells = []
    for load in loads:
        least_m3s, ways = load["least_m3s"], load["variants_m3s"]
        saved_m3s = None if least_m3s is None or ways["L4"] is None else ways["L4"] - least_m3s
        cells += [least_m3s, *ways.values(), saved_m3s]
    texts, width = flows_alike(cells), len(VARIANT_TITLES) + 2
    rows = [
        [moment(load["start"]), number(load["load_mw"]), *texts[at * width : (at + 1) * width]]
        for at, load in enumerate(loads)
    ]
    headings = ["From", "Load, MW", *(f"{name}, m³/s" for name in ("Least", *VARIANT_TITLES, "Saved"))]
    return Table(
        headings,
        rows,
        f"The first {len(loads)} loads, each taken alone" if len(loads) > 1 else "The load",
        VARIANT_NOTE,
    )


def releases_table(releases: list[Release], title: str) -> Table:
    figures = {"hours": "Hours", "power_mw": "Power, MW", "discharge_m3s": "Discharge, m³/s"}
    figures |= {"switching_m3": "Starts and stops, m³", "released_hm3": "Released, hm³", "energy_mwh": "Energy, MWh"}
    columns = [alike([row[key] for row in releases], 5) for key in figures]  # type: ignore[literal-required]
    rows = [
        [f"{row['units']}{' ✓ best' * row['is_best']}", ", ".join(row["running"]), *cells]
        for row, *cells in zip(releases, *columns, strict=True)
    ]
    note = "Each number of units runs at its best discharge until the volume is out, or all day if it cannot pass it."
    return Table(["Units", "Which", *figures.values()], rows, f"{title}, by the number of units", note, words=2)
