"""How large a user's file may be. Each limit is checked before the memory for it is taken."""

from hydrology.engine.faults import refusal

MOST_BYTES = 200 * 2**20
MOST_CURVE_BYTES = 5 * 2**20
MOST_UNPACKED_BYTES = 500 * 2**20
MOST_ROWS = 5_000_000
MOST_CELLS = 30_000_000
MOST_LINE_LENGTH = 1_000_000
MOST_SERIES = 10_000
MOST_NESTING = 40
MOST_OPEN_ELEMENTS = 1_000_000


def require_within(name: str, count: int, most: int, what: str) -> None:
    if count > most:
        raise refusal(f"has more than {most:,} {what}, which is the most that can be read; split it.", spot=name)


def require_size(name: str, byte_count: int, most: int = MOST_BYTES, state: str = "") -> None:
    if byte_count > most:
        raise refusal(f"is larger than {most >> 20} MB{state}, which is the most that can be read.", spot=name)
