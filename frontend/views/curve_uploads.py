"""Uploading an element's curve: the preview, confirming and undoing."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from frontend.figures.curve_previews import preview_plots
from frontend.forms.curve_upload import CurveUploadForm
from frontend.views.elements import element_link, element_response, find_element
from hydrology.engine.faults import InputError
from hydrology.formats.limits import MOST_CURVE_BYTES
from simulation import curve_uploads
from simulation.curve_models import CurveUpload
from simulation.curve_slots import SLOTS
from simulation.curve_uploads import address_of_upload


@require_POST
def start(request: HttpRequest, pk: int, **place: str) -> HttpResponse:
    system, _, address = find_element(pk, **place, must_exist=True)
    slot, file = request.POST.get("slot", ""), request.FILES.get("file")
    if slot not in SLOTS.get(address.section, {}):
        raise Http404
    if not file or (file.size or 0) > MOST_CURVE_BYTES:
        messages.error(request, f"Choose a file of at most {MOST_CURVE_BYTES >> 20} MB.")
        return redirect(element_link(system, address))
    upload = curve_uploads.start_upload(system, address, slot, file.name or "curve", file.read())
    return redirect("curve-upload", pk, upload.pk)


def preview(request: HttpRequest, pk: int, upload_pk: int) -> HttpResponse:
    upload = get_object_or_404(CurveUpload, system=pk, pk=upload_pk)
    system, address = upload.system, address_of_upload(upload)
    if upload.state != CurveUpload.State.WAITING:
        return redirect(element_link(system, address))
    form = CurveUploadForm(upload, {key: str(text) for key, text in request.POST.items()})
    if "confirm" in request.POST and form.proposal and not form.faults:
        if request.POST["confirm"] != form.digest:
            messages.warning(request, "Nothing is saved yet: this differs from what you last saw. Look, and confirm.")
        else:
            try:
                curve_uploads.confirm(upload, form.proposal)
            except InputError as error:
                form.refuse(error)
            else:
                messages.success(request, f"The {form.slot.title} from {upload.file} is saved.")
                return redirect(element_link(system, address))
    gaugings = form.understood.table if form.slot.is_fitted else None
    plots = preview_plots(form.proposal.table, form.proposal.present, gaugings) if form.proposal else []
    return element_response(request, "curve_upload.html", system, address, upload=upload, form=form, plots=plots)


@require_POST
def undo(request: HttpRequest, pk: int, upload_pk: int) -> HttpResponse:
    upload = get_object_or_404(CurveUpload, system=pk, pk=upload_pk)
    try:
        curve_uploads.undo(upload)
        messages.success(request, f"The upload of {upload.file} is undone.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect(element_link(upload.system, address_of_upload(upload)))
