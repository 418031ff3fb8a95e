from django.urls import path

from frontend.views import what_if

_START = "scenarios/<int:pk>/what-if/"
_ELEMENT = f"{_START}<slug:section>/<name:name>/"
_PART = f"{_ELEMENT}<slug:part>/<name:key>/"

urlpatterns = [
    path(_START, what_if.overview, name="what-if"),
    path(f"{_START}take-back/", what_if.take_back_entry, name="what-if-take-back"),
    path(f"{_START}new/<slug:section>/", what_if.edit, name="what-if-new"),
    path(f"{_ELEMENT}new/<slug:part>/", what_if.edit, name="what-if-new"),
    *(path(f"{place}edit/", what_if.edit, name="what-if-edit") for place in (_ELEMENT, _PART)),
    *(path(f"{place}delete/", what_if.switch_off, name="what-if-delete") for place in (_ELEMENT, _PART)),
]
