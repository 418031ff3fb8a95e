from django.urls import path

from frontend.views import studies

urlpatterns = [
    path("runs/<int:pk>/fit/", studies.fit, name="run-apply"),
    path("systems/<int:pk>/inflow/new/", studies.inflow, name="inflow-new"),
]
