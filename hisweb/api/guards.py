"""Who calls the API, whether they may, and how often."""

from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotAuthenticated, PermissionDenied
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.throttling import UserRateThrottle

from hisweb.accounts.access import lack_of_role, route_of, scope_needed
from hisweb.models import Token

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
            raise AuthenticationFailed("This token is not known.")
        if token.revoked or token.has_expired:
            raise AuthenticationFailed(f"This token {'was revoked' if token.revoked else 'has expired'}.")
        if not token.owner.is_active:
            raise AuthenticationFailed("This token's owner is suspended.")
        if not token.last_used or timezone.now() - token.last_used > _USE_IS_NOTED_EVERY:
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


class Throttle(UserRateThrottle):
    """Each token has an allowance of its own, so that one client gone wild does not stop the others."""

    def get_cache_key(self, request: Request, view: Any) -> str:
        return f"throttle:token:{request.auth.prefix}" if request.auth else str(super().get_cache_key(request, view))
