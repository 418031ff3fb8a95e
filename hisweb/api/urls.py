from django.urls import path
from drf_spectacular.views import SpectacularJSONAPIView

from hisweb.api.description import reference

app_name = "api"
urlpatterns = [
    path("schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    path("docs/", reference, name="reference"),
]
