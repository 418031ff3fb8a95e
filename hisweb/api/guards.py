"""Who calls the API, whether they may, and how often."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.utils import timezone
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import APIException, AuthenticationFailed, NotAuthenticated, PermissionDenied, Throttled
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from hisweb.accounts.access import lack_of_role, route_of, scope_needed
from hisweb.api.counting import wait_after_counting
from hisweb.models import Token
from simulation.outages import OUTAGES

MOST_REFUSALS_A_MINUTE = 60
_USE_IS_NOTED_EVERY = timedelta(minutes=1)


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        secret = secret.strip()
        tokens = Token.objects.select_related("owner").filter(prefix=secret.partition(".")[0])
        token: Any = tokens.first() if secret.isprintable() else None
        if token is None or not token.is_valid(secret):
            raise _refusal(request, "This token is not known.")
        if token.revoked or token.has_expired:
            raise _refusal(request, f"This token {'was revoked' if token.revoked else 'has expired'}.")
        if not token.owner.is_active:
            raise _refusal(request, "This token's owner is suspended.")
        if not token.last_used or timezone.now() - token.last_used > _USE_IS_NOTED_EVERY:
            with suppress(*OUTAGES):  # a full disk must not stop reading
                tokens.update(last_used=timezone.now())
        return token.owner, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class RoleAndScope(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_authenticated:
            raise NotAuthenticated("Send a token in the header Authorization: Bearer TOKEN.")
        if reason := lack_of_role(request):
            raise PermissionDenied(reason)
        if request.auth and (scope := scope_needed(route_of(request), request.method)) not in request.auth.scopes:
            raise PermissionDenied(f"This needs a token with the scope {scope}.")
        return True


class Throttle(BaseThrottle):
    """Each token has an allowance of its own, so that one client gone wild does not stop the others."""

    def allow_request(self, request: Request, view: Any) -> bool:
        caller = (
            f"token:{request.auth.prefix}" if request.auth else f"user:{request.user.pk or self.get_ident(request)}"
        )
        self._wait_s = wait_after_counting(caller, settings.API_REQUESTS_A_MINUTE)
        return not self._wait_s

    def wait(self) -> int:
        return self._wait_s


def _refusal(request: Request, reason: str) -> APIException:
    """Only wrong tokens are held up, so that nobody can lock a good one out from the same address."""
    wait_s = wait_after_counting(f"refused:{request.META.get('REMOTE_ADDR')}", MOST_REFUSALS_A_MINUTE)
    return (
        Throttled(wait_s, "Too many wrong tokens came from this address.") if wait_s else AuthenticationFailed(reason)
    )
