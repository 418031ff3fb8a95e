"""The page that compares runs."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from frontend.blocks import Block, Chart, Custom, Table
from frontend.comparison_tables import element_tables, totals_table
from frontend.figures.overlay import overlay, subjects_of_all
from hydrology.engine.faults import InputError, refusal
from simulation.comparing import ComparedRun, compare, finished_runs
from simulation.models import Run, System

_RUNS_OFFERED = 30


def page(request: HttpRequest, pk: int) -> HttpResponse:
    system, runs, compared, fault = get_object_or_404(System, pk=pk), [], [], ""
    try:
        runs = finished_runs(request.GET.getlist("run"))
        if runs and runs[0].system_id != pk:
            runs = []
            raise refusal("these runs are of another system.")
        if (base := request.GET.get("base")) is not None:
            runs.sort(key=lambda run: str(run.pk) != base)
        compared = compare(runs) if len(runs) > 1 else []
    except InputError as error:
        fault = error.faults[0].reason
    latest = system.runs.filter(status=Run.Status.DONE)[:_RUNS_OFFERED]
    context = {"system": system, "runs": runs, "offered": dict.fromkeys([*runs, *latest]), "fault": fault}
    blocks = _blocks(compared, request.GET.get("element", "")) if compared else []
    return render(request, "compare.html", context | {"compared": compared, "blocks": blocks})


def _blocks(compared: list[ComparedRun], subject: str) -> list[Block]:
    named = {f"Run {own.run.pk}: {own.run.scenario_name}": own.side.results for own in compared}
    subjects = subjects_of_all(named)
    subject = subject if subject in subjects else ""
    chooser = Custom("compare_element.html", {"subjects": subjects, "chosen": subject})
    blocks = [
        Block("In all", "totals", [totals_table(compared)], f"differences are from run {compared[0].run.pk}"),
        Block("Over time", "plot", [chooser, Chart(overlay(named, subject))]),
        Block("What differs in the inputs", "inputs", [_inputs(own, compared[0]) for own in compared[1:]]),
        Block("By plant", "plants", list(element_tables(compared, "plants"))),
        Block("By reservoir", "reservoirs", list(element_tables(compared, "reservoirs"))),
    ]
    return [block for block in blocks if block.items]


def _inputs(own: ComparedRun, base: ComparedRun) -> Table | str:
    if own.side.inputs is None or base.side.inputs is None:
        return f"The inputs of run {own.run.pk} cannot be compared."
    if not own.inputs:
        return f"Run {own.run.pk} has the same inputs as run {base.run.pk}."
    return Table(["Key", f"Run {base.run.pk}", f"Run {own.run.pk}"], own.inputs, words=3)
