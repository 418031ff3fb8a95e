from django.urls import path, register_converter

from frontend.views import curve_uploads, dispatch, elements


class NameConverter:
    """A name may hold a slash but no full stop, so a slash is written with one."""

    regex = "[^/]+"

    def to_python(self, value: str) -> str:
        return value.replace(".s", "/")

    def to_url(self, value: str) -> str:
        return value.replace("/", ".s")


register_converter(NameConverter, "name")

_SYSTEM = "systems/<int:pk>/"
_ELEMENT = f"{_SYSTEM}<slug:section>/<name:name>/"
_PART = f"{_ELEMENT}<slug:part>/<name:key>/"

urlpatterns = [
    path(f"{_SYSTEM}curve-uploads/<int:upload_pk>/", curve_uploads.preview, name="curve-upload"),
    path(f"{_SYSTEM}curve-uploads/<int:upload_pk>/undo/", curve_uploads.undo, name="curve-upload-undo"),
    path(f"{_SYSTEM}new/<slug:section>/", elements.edit, name="element-new"),
    path(f"{_ELEMENT}new/<slug:part>/", elements.edit, name="element-new"),
    path(f"{_SYSTEM}reaches/<name:name>/pulse.json", elements.pulse, name="reach-pulse"),
    path(f"{_SYSTEM}plants/<name:name>/calculator.html", dispatch.calculate, name="plant-calculator"),
    path(f"{_SYSTEM}plants/<name:name>/charts.html", dispatch.charts, name="plant-charts"),
    path(f"{_SYSTEM}plants/<name:name>/charts/<slug:chart>.csv", dispatch.chart_csv, name="plant-chart"),
    *(path(place, elements.detail, name="element") for place in (_ELEMENT, _PART)),
    *(path(f"{place}edit/", elements.edit, name="element-edit") for place in (_ELEMENT, _PART)),
    *(path(f"{place}delete/", elements.delete, name="element-delete") for place in (_ELEMENT, _PART)),
    *(path(f"{place}upload/", curve_uploads.start, name="curve-upload-new") for place in (_ELEMENT, _PART)),
]
