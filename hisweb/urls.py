from django.contrib.auth.views import LogoutView
from django.urls import include, path

from hisweb.accounts import people, tokens
from hisweb.accounts.first_admin import create_first_admin
from hisweb.accounts.login import ChangePassword, Login
from hisweb.api import problems
from hisweb.changes import page as changes
from hisweb.status import page as status
from hisweb.status.health import health
from hisweb.status.metrics import Metrics

handler400, handler404, handler500 = problems.bad_request, problems.not_found, problems.server_error

urlpatterns = [
    path("healthz", health),
    path("metrics", Metrics.as_view(), name="status-metrics"),
    path("status/", status.index, name="status"),
    path("login/", Login.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("password/", ChangePassword.as_view(), name="password"),
    path("setup/<str:token>/", create_first_admin, name="setup"),
    path("people/", people.index, name="people"),
    path("people/new/", people.edit, name="person-new"),
    path("people/<int:pk>/", people.edit, name="person"),
    path("people/<int:pk>/delete/", people.delete, name="person-delete"),
    path("tokens/", tokens.index, name="tokens"),
    path("tokens/<slug:prefix>/revoke/", tokens.revoke, name="token-revoke"),
    path("changes/", changes.index, name="changes"),
    path("api/v1/", include("hisweb.api.urls")),
    path("", include("frontend.urls")),
]
