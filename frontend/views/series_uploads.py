"""Importing a series file: drop, preview, confirm."""

from zoneinfo import available_timezones

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from frontend import series_page
from frontend.forms.series_upload import UploadForm
from frontend.views.series import figure_response
from hydrology.engine.faults import InputError
from hydrology.formats.limits import MOST_BYTES
from hydrology.series_models import Series, Upload
from hydrology.series_uploads import import_upload, keep_upload
from simulation.models import System

_KEYS_OFFERED = 2000


def receive(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        file = request.FILES.get("file")
        if file is None or not file.size:
            messages.error(request, "Choose a file that is not empty.")
        elif file.size > MOST_BYTES:
            messages.error(request, f"{file.name} is larger than {MOST_BYTES >> 20} MB. Split it by period.")
        else:
            upload = keep_upload(file.name or "", file.chunks())
            query = {key: request.POST[key] for key in ("system", "into") if request.POST.get(key)}
            return redirect(reverse("series-upload-preview", args=[upload.token], query=query))
    into = Series.objects.filter(key=request.GET.get("into", "").replace("\0", "")).first()
    return render(request, "series_upload.html", {"into": into, "systems": System.objects.all(), "most": MOST_BYTES})


def preview(request: HttpRequest, token: str) -> HttpResponse:
    if (upload := Upload.objects.filter(token=token).first()) is None:
        messages.warning(request, "That file is imported already, or has waited for more than a day.")
        return redirect("series-list")
    form = UploadForm(request.POST if request.method == "POST" else request.GET, upload)
    if "import" in request.POST:
        if not form.deliveries or request.POST.get("seen") != form.fingerprint:
            messages.warning(request, "Nothing was imported yet, as the preview has changed. Look at it again.")
        else:
            try:
                return _import(request, form)
            except InputError as error:
                messages.error(request, f"Nothing was imported. {error}")
                form = UploadForm(request.POST, upload)
    keys = Series.objects.order_by("-pk").values_list("key", flat=True)[:_KEYS_OFFERED]
    context = {"form": form, "words": series_page, "keys": sorted(keys), "zones": sorted(available_timezones())}
    return render(request, "series_preview.html", context)


def _import(request: HttpRequest, form: UploadForm) -> HttpResponse:
    deliveries = form.deliveries
    written = import_upload(form.upload, deliveries, request.user.get_username())
    added, changed, same = (sum(getattr(own, key) for own in written) for key in ("added", "changed", "unchanged"))
    counts = f"{added:,} new, {changed:,} changed, {same:,} the same"
    messages.success(request, f"{form.upload.name} is imported: {counts}. A series' History can undo it.")
    numbers = {delivery.series.pk for delivery in deliveries}
    if len(numbers) == 1:
        return redirect("series", numbers.pop())
    are_its_own = all(delivery.series.file == form.upload.name for delivery in deliveries)
    return redirect(reverse("series-list", query={"q": form.upload.name} if are_its_own else {}))


def plot(request: HttpRequest, token: str) -> JsonResponse:
    form = UploadForm(request.GET, get_object_or_404(Upload, token=token), only=request.GET.get("column", ""))
    if not form.columns or (drawn := form.columns[0].plot_over_stored()) is None:
        raise Http404
    return figure_response(request, drawn)
