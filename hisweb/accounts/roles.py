"""The four roles. An admin is a superuser, a dispatcher or an engineer is in the group of that name."""

from django.contrib.auth.models import Group, User
from django.db import connection, models


class Role(models.IntegerChoices):
    """Each may do all that the one before may."""

    VIEWER = 1
    DISPATCHER = 2
    ENGINEER = 3
    ADMIN = 4

    @property
    def word(self) -> str:
        return self.name.lower()


_BY_GROUP = {role.word: role for role in (Role.DISPATCHER, Role.ENGINEER)}


def role_of(user: User) -> Role:
    if user.is_superuser:
        return Role.ADMIN
    return max((_BY_GROUP.get(group.name, Role.VIEWER) for group in user.groups.all()), default=Role.VIEWER)


def give_role(user: User, role: Role) -> None:
    user.is_superuser = user.is_staff = role == Role.ADMIN
    user.save()
    user.groups.set([Group.objects.get_or_create(name=role.word)[0]] if role.word in _BY_GROUP else [])


def has_admin() -> bool:
    return User.objects.filter(is_superuser=True, is_active=True).exists()


def lock_people() -> None:
    """Until the transaction ends, so that no two count the admins at once. SQLite's take turns already."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {User._meta.db_table} IN SHARE ROW EXCLUSIVE MODE")
