"""What the page, report and terminal tell of a plan that was checked or optimised."""

from collections.abc import Iterator, Sequence

from frontend.blocks import Block, Chart, Item, Table, Verdict
from frontend.figures.curves import Plot
from frontend.figures.panel_choice import Panel, Panels
from frontend.figures.run_panels import draw
from frontend.figures.schedule_panels import repair_panels, schedule_panels
from frontend.wording import OBJECTIVE_TITLES, counted, moment, number, verdict
from simulation.engine.finding_groups import count_of
from simulation.engine.findings import Finding
from simulation.engine.optimise.facts import Conflict, SearchFacts
from simulation.engine.results import Readable

_MOST_POINTS, _MOST_ROWS, _MOST_SENTENCES = 3000, 500, 12
_STOPS = {
    "converged": "The search ended when it could improve no further.",
    "rounds": "The search ended after its last round.",
    "time_limit": "The time limit ended the search, so a better plan may exist.",
    "request": "The search was cancelled, so a better plan may exist.",
}
_REPLAYED = "every figure is from a replay in the simulator"


def schedule_blocks(results: Readable) -> Iterator[Block]:
    summary = results.summary
    if not summary.keys() & {"search", "changes", "conflicts"}:
        return
    panels, title = Panels(results), "Schedule"
    if summary["status"] == "infeasible":
        title = "The nearest plan"
        yield _infeasible(summary.get("conflicts", []), summary.get("relaxation", []))
    elif "changes" in summary:
        title = "The repaired plan" if summary["changes"] else "The plan"
        yield _repair(panels)
    yield Block(title, "schedule", _chart(results, list(schedule_panels(panels))), _REPLAYED, leads=True)
    if "search" in summary and summary["status"] == "ok" and "changes" not in summary:
        yield _search(results, summary["search"])


def _chart(results: Readable, panels: list[Panel]) -> list[Item]:
    return [Chart(draw(results, panels, None, _MOST_POINTS))] if panels else []


def _when(entry: Finding | Conflict) -> list[str]:
    return [moment(entry["start"]), moment(entry["end"])]


def _table(headings: list[str], rows: list[list[str]], title: str = "") -> Table:
    note = f"These are the first {_MOST_ROWS}; summary.json has all {len(rows):,}." * (len(rows) > _MOST_ROWS)
    return Table(headings, rows[:_MOST_ROWS], title, note, words=len(headings))


def _sentences(entries: Sequence[Finding | Conflict]) -> list[str]:
    rest = len(entries) - _MOST_SENTENCES
    shown = [f"  {entry['message']}" for entry in entries[:_MOST_SENTENCES]]
    return shown + [f"  ... and {rest:,} more in summary.json."] * (rest > 0)


def _infeasible(conflicts: list[Conflict], relaxation: list[Finding]) -> Block:
    clashing = [[own["message"], *_when(own)] for own in conflicts]
    giving = [[own["message"], number(own["amount"], own["unit"]), *_when(own)] for own in relaxation]
    items: list[Item] = [
        _table(["Limit", "From", "To"], clashing, "These cannot all be kept"),
        _table(["What must give", "By", "From", "To"], giving, "The least relaxation that would do"),
        "Everything below shows the plan that needs this relaxation. It breaks the limits as they stand.",
    ]
    brief = ["In conflict:", *_sentences(conflicts), "The least relaxation that would do:", *_sentences(relaxation)]
    return Block("Limits in conflict", "conflicts", items, brief=brief, leads=True)


def _repair(panels: Panels) -> Block:
    results, changes = panels.results, panels.summary["changes"]
    broken = count_of("violations", results.groups)
    if not changes:
        said = verdict(results.groups) if results.groups else "The plan is safe as it was given."
        unchanged = Verdict(said, "warn" if results.groups else "good")
        return Block("Changes to the plan", "changes", ["None is needed."], leads=True, verdict=unchanged)
    text = (
        f"The plan as given has {counted(broken, 'violation')}. It is repaired with {counted(len(changes), 'change')}."
    )
    items = [_table(["Change", "From", "To"], [[own["message"], *_when(own)] for own in changes])]
    stopped = panels.summary["search"]["stopped"] if "search" in panels.summary else "converged"
    note = ["The search was cut short, so a nearer plan may exist."] * (stopped in ("time_limit", "request"))
    return Block(
        "Changes to the plan",
        "changes",
        [*items, *note, *_chart(results, list(repair_panels(panels)))],
        brief=["Changes:", *_sentences(changes), *note, *["In the plan as given:"] * bool(broken)],
        leads=True,
        verdict=Verdict(text, "warn"),
    )


def _search(results: Readable, search: SearchFacts) -> Block:
    unit, aim = search["unit"], OBJECTIVE_TITLES[search["objective"]]
    terms = [[name[0].upper() + name[1:], number(value, unit, 6)] for name, value in search["terms"].items()]
    total = number(search["value"], unit, 6)
    stop = f"{_STOPS[search['stopped']]} It replayed {counted(search['replays'], 'plan')}."
    items: list[Item] = [Table(["Term", "Amount"], terms, totals=[["Objective", total]]), stop]
    if search["start_value"] is not None:
        items.append(f"The plan that it started from has {number(search['start_value'], unit, 6)}.")
    items.append(_end_conditions(results, search))
    if len(search["history"]) > 1:
        plot = Plot("The objective as it improved", "Time, s", unit, is_wide=True)
        times_s, values = ([own[key] for own in search["history"]] for key in ("seconds", "value"))
        items.append(plot.table(times_s, values, line={"width": 2, "shape": "hv"}))
    found = Verdict(f"A plan for {aim} was found. {verdict(results.groups)}", "warn" if results.groups else "good")
    return Block("Objective", "objective", items, aim, brief=[f"Objective: {total}. {stop}"], verdict=found)


def _end_conditions(results: Readable, search: SearchFacts) -> Table:
    rows = []
    for name, pool in results.summary["reservoirs"].items():
        asked = "free"
        if name in search["final_level_m"]:
            asked = f"at {search['final_level_m'][name]:,.3f} m"
        elif name in search["water_value_eur_m3"]:
            asked = f"worth {number(search['water_value_eur_m3'][name], 'EUR/m³')}"
        levels_m = pool["initial_level_m"], results.summary["state"]["level_m"][name]
        rows.append([name, asked, *(f"{level_m:,.3f} m" for level_m in levels_m)])
    return Table(["Reservoir", "Its end was to be", "Start level", "End level"], rows, "At the end", words=2)
