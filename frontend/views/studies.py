"""Reviewing and applying a fit, and computing a reservoir's inflow from its record."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from frontend.calibration_blocks import term_table
from frontend.fit_changes import change_block
from frontend.forms.inflow import InflowForm
from hydrology.engine.faults import InputError
from simulation.fits import apply_fit, proposal_of, review_of
from simulation.models import Run, System
from simulation.result_store import stored_results


def fit(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("system"), pk=pk)
    if not (proposal := proposal_of(run)):
        raise Http404
    refusal = ""
    if request.method == "POST":
        try:
            apply_fit(run, proposal)
        except InputError as error:
            refusal = str(error)
        else:
            messages.success(request, "The fit is applied. The change log has the old values.")
            return redirect("run-apply", pk)
    review = review_of(run, proposal)
    obstacle, block = refusal or review.obstacle, change_block(term_table(proposal["terms"]), review.changes)
    doubts = [text for text in stored_results(pk).summary["warnings"] if text.startswith(("fit:", "validation:"))]
    context = {"run": run, "system": run.system, "obstacle": obstacle, "block": block, "doubts": doubts}
    return render(request, "fit.html", context, status=409 if refusal else 200)


def inflow(request: HttpRequest, pk: int) -> HttpResponse:
    system = get_object_or_404(System, pk=pk)
    form = InflowForm(request.POST or None, system, request.GET.get("reservoir"))
    if form.is_valid() and (series := form.store()):
        for note in form.notes:
            messages.success(request, note[0].upper() + note[1:])
        return redirect("series", series.pk)
    return render(request, "inflow.html", {"system": system, "form": form})
