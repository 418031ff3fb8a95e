from django.urls import path

from frontend.views import scenarios

urlpatterns = [
    path("systems/<int:pk>/scenarios/new/", scenarios.create, name="scenario-new"),
    path("scenarios/<int:pk>/", scenarios.edit, name="scenario"),
    path("scenarios/<int:pk>/copy/", scenarios.copy, name="scenario-copy"),
    path("scenarios/<int:pk>/run/", scenarios.run, name="scenario-run"),
    path("scenarios/<int:pk>/delete/", scenarios.delete, name="scenario-delete"),
    path("runs/<int:pk>/go-on/", scenarios.go_on, name="run-go-on"),
    path("runs/<int:pk>/part/", scenarios.part, name="run-part"),
]
