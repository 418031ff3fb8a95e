"""Uploading an element's curve: the preview, confirming and undoing."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from frontend.figures.curve_previews import preview_plots
from frontend.figures.curves import Plot
from frontend.figures.reach_sections import bed_plot, section_plots
from frontend.forms.curve_upload import CurveUploadForm
from frontend.forms.section_upload import SectionUploadForm
from frontend.views.elements import element_link, element_response, find_element
from hydrology.engine.faults import InputError
from hydrology.formats.limits import MOST_CURVE_BYTES
from simulation import curve_uploads
from simulation.curve_models import CurveUpload
from simulation.curve_slots import SECTIONS, open_slots
from simulation.curve_uploads import address_of_upload


@require_POST
def start(request: HttpRequest, pk: int, **place: str) -> HttpResponse:
    system, keys, address = find_element(pk, **place, must_exist=True)
    slot, file = request.POST.get("slot", ""), request.FILES.get("file")
    if slot not in open_slots(address.section, address.keys_in(keys)):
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
    sent, is_survey = {key: str(text) for key, text in request.POST.items()}, upload.slot == SECTIONS.name
    form = SectionUploadForm(upload, sent) if is_survey else CurveUploadForm(upload, sent)
    if "confirm" in request.POST and form.proposal and not form.faults:
        if request.POST["confirm"] != form.digest:
            messages.warning(request, "Nothing is saved yet: this differs from what you last saw. Look, and confirm.")
        else:
            try:
                curve_uploads.confirm(upload, form.proposal.element, form.proposal.seen)
            except InputError as error:
                form.refuse(error)
            else:
                messages.success(request, f"The {form.slot.title} from {upload.file} is saved.")
                return redirect(element_link(system, address))
    template = "section_upload.html" if is_survey else "curve_upload.html"
    return element_response(request, template, system, address, upload=upload, form=form, plots=_plots(form))


def _plots(form: SectionUploadForm | CurveUploadForm) -> list[Plot]:
    if isinstance(form, SectionUploadForm):
        return [bed_plot(own.new, own.present), *section_plots(own.new)] if (own := form.proposal) else []
    gaugings = form.understood.table if form.slot.is_fitted else None
    return preview_plots(form.proposal.table, form.proposal.present, gaugings) if form.proposal else []


@require_POST
def undo(request: HttpRequest, pk: int, upload_pk: int) -> HttpResponse:
    upload = get_object_or_404(CurveUpload, system=pk, pk=upload_pk)
    try:
        curve_uploads.undo(upload)
        messages.success(request, f"The upload of {upload.file} is undone.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect(element_link(upload.system, address_of_upload(upload)))
