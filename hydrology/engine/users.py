"""The spec of a water user: a withdrawal, and the part of it that comes back."""

from typing import Annotated

from pydantic import ConfigDict, Field

from hydrology.engine.faults import refusal
from hydrology.engine.schema import Amount, Count, Name, Spec


class User(Spec):
    model_config = ConfigDict(serialize_by_alias=True)

    source: Name = Field(alias="from")
    priority: Annotated[Count, Field(le=1_000_000)] = 1  # 1 is served first, after the guaranteed flows
    return_share: Annotated[Amount, Field(le=1)] = 0.0
    return_to: Name | None = None  # by default the river just below
    supplied_by: Name | None = None  # a reservoir upstream, which releases what the user would otherwise lack

    def check(self) -> None:
        if self.return_to and not self.return_share:
            raise refusal("is required beside return_to, and must be above 0.", "return_share")
