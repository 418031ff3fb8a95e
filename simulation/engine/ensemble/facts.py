"""What a summary holds of ensemble."""

from typing import TypedDict


class EnsembleFacts(TypedDict, total=False):
    pass
