"""The routes of the pages."""

from frontend.urls import desk, elements, runs, scenarios, series, studies, systems, what_if

urlpatterns = [
    *systems.urlpatterns,
    *desk.urlpatterns,
    *scenarios.urlpatterns,
    *what_if.urlpatterns,
    *runs.urlpatterns,
    *studies.urlpatterns,
    *elements.urlpatterns,
    *series.urlpatterns,
]
