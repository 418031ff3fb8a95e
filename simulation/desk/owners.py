"""Who may act for which owner's plants."""

from dataclasses import dataclass

from django.contrib.auth.models import User

from plants.models import Plant
from simulation.desk.columns import Layout
from simulation.desk.models import Mandate
from simulation.desk.refusals import NotYoursError


@dataclass(frozen=True)
class Actor:
    name: str
    owner: str = ""
    is_admin: bool = False
    user: User | None = None

    @classmethod
    def of(cls, user: User) -> "Actor":
        return cls(user.username, owner_of(user), user.is_superuser, user)

    def speaks_for(self, layout: Layout) -> list[str]:
        """Where owners share a system, one who acts for none speaks for none, unless they are an admin."""
        if self.owner:
            return [owner for owner in layout.owners if owner == self.owner]
        return layout.owners if self.is_admin or len(layout.owners) < 2 else []

    def is_outsider(self, layout: Layout) -> bool:
        return bool(layout.owners) and not self.speaks_for(layout)

    def may_change(self, layout: Layout, owners: frozenset[str]) -> bool:
        """Something of these owners. What has none is anybody's who has a part in the system."""
        return not self.is_outsider(layout) and (not owners or not owners.isdisjoint(self.speaks_for(layout)))

    def lack_of_say(self, layout: Layout, name: str = "", owners: frozenset[str] = frozenset()) -> str:
        """Why they may not change it, or without a name anything in the system; or nothing."""
        if self.may_change(layout, owners):
            return ""
        whose = f"{name} belongs" if owners else "These plants belong"
        own = f"acts for {self.owner}" if self.owner else "acts for no owner; an admin sets that under People"
        return f"{whose} to {' and '.join(sorted(owners or layout.owners))}, and {self.name} {own}."

    def require(self, layout: Layout, name: str = "", owners: frozenset[str] = frozenset()) -> None:
        if reason := self.lack_of_say(layout, name, owners):
            raise NotYoursError(reason)


def owner_of(user: User) -> str:
    return Mandate.objects.filter(person=user).values_list("owner", flat=True).first() or ""


def give_owner(user: User, owner: str) -> None:
    Mandate.objects.filter(person=user).delete()
    if owner:
        Mandate.objects.create(person=user, owner=owner)


def known_owners() -> list[str]:
    names = {*Plant.objects.values_list("owner", flat=True), *Mandate.objects.values_list("owner", flat=True)}
    return sorted(name for name in names if name)
