"""The routes of the pages."""

from frontend.urls import runs, scenarios, systems

urlpatterns = [*systems.urlpatterns, *scenarios.urlpatterns, *runs.urlpatterns]
