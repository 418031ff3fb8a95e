"""The login page."""

from typing import Any

from django.contrib.auth.views import LoginView

from hisweb.accounts.first_admin import has_admin


class Login(LoginView):
    template_name = "login.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(**context, has_admin=has_admin())
