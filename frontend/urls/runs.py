from django.urls import path

from frontend.views import comparison, runs

urlpatterns = [
    path("systems/<int:pk>/compare/", comparison.page, name="compare"),
    path("runs/<int:pk>/", runs.detail, name="run"),
    path("runs/<int:pk>/progress/", runs.progress, name="run-progress"),
    path("runs/<int:pk>/cancel/", runs.cancel, name="run-cancel"),
    path("runs/<int:pk>/figures/<int:number>/", runs.figure, name="run-figure"),
    path("runs/<int:pk>/findings/<int:group>/<int:page>/", runs.findings, name="run-findings"),
    path("runs/<int:pk>/results.csv", runs.results_csv, name="run-results"),
    path("runs/<int:pk>/summary.json", runs.summary_json, name="run-summary"),
    path("runs/<int:pk>/report.html", runs.report_html, name="run-report"),
    path("runs/<int:pk>/daily-plan/", runs.daily_plan, name="run-daily-plan"),
    path("runs/<int:pk>/daily_plan.html", runs.daily_plan_html, name="run-daily-plan-html"),
    path("runs/<int:pk>/daily_plan.csv", runs.daily_plan_csv, name="run-daily-plan-csv"),
    path("runs/<int:pk>/model.zip", runs.model_zip, name="run-model"),
]
