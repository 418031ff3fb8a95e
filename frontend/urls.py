from django.urls import path

from frontend.views import runs, scenarios, systems

urlpatterns = [
    path("", systems.index, name="systems"),
    path("systems/upload/", systems.upload, name="upload"),
    path("systems/<int:pk>/", systems.detail, name="system"),
    path("systems/<int:pk>/model.zip", systems.download, name="system-model"),
    path("systems/<int:pk>/delete/", systems.delete, name="system-delete"),
    path("systems/<int:pk>/scenarios/new/", scenarios.create, name="scenario-new"),
    path("scenarios/<int:pk>/", scenarios.edit, name="scenario"),
    path("scenarios/<int:pk>/copy/", scenarios.copy, name="scenario-copy"),
    path("scenarios/<int:pk>/run/", scenarios.run, name="scenario-run"),
    path("scenarios/<int:pk>/delete/", scenarios.delete, name="scenario-delete"),
    path("runs/<int:pk>/", runs.detail, name="run"),
    path("runs/<int:pk>/progress/", runs.progress, name="run-progress"),
    path("runs/<int:pk>/cancel/", runs.cancel, name="run-cancel"),
    path("runs/<int:pk>/figures/<int:number>/", runs.figure, name="run-figure"),
    path("runs/<int:pk>/results.csv", runs.results_csv, name="run-results"),
    path("runs/<int:pk>/summary.json", runs.summary_json, name="run-summary"),
    path("runs/<int:pk>/report.html", runs.report_html, name="run-report"),
    path("runs/<int:pk>/model.zip", runs.model_zip, name="run-model"),
]
