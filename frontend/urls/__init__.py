"""The routes of the pages."""

from frontend.urls import elements, runs, scenarios, series, systems

urlpatterns = [
    *systems.urlpatterns,
    *scenarios.urlpatterns,
    *runs.urlpatterns,
    *elements.urlpatterns,
    *series.urlpatterns,
]
