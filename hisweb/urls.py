from django.contrib.auth import views as auth
from django.urls import include, path, reverse_lazy

from hisweb.accounts.first_admin import create_first_admin
from hisweb.accounts.login import Login
from hisweb.health import health

change_password = auth.PasswordChangeView.as_view(template_name="password.html", success_url=reverse_lazy("systems"))

urlpatterns = [
    path("healthz", health),
    path("login/", Login.as_view(), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path("password/", change_password, name="password"),
    path("setup/<str:token>/", create_first_admin, name="setup"),
    path("", include("frontend.urls")),
]
