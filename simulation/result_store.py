"""A run's results between the engine and the database."""

from collections.abc import Iterable, Iterator
from functools import partial

from simulation.engine.archive import Archive, Piece
from simulation.models import ResultPiece

_BYTES_AT_ONCE = 4 * 2**20


def stored_results(run_id: int) -> Archive:
    """Of a run that is done."""
    return Archive(partial(_fetch, run_id))


def _fetch(run_id: int, item: int, first: int, end: int) -> list[bytes]:
    rows = ResultPiece.objects.filter(run_id=run_id, item=item, number__gte=first, number__lt=end).order_by("number")
    contents = [bytes(content) for content in rows.values_list("content", flat=True)]
    if len(contents) != end - first:
        raise ResultPiece.DoesNotExist(f"Run {run_id} lacks a part of its results.")
    return contents


def in_batches(run_id: int, pieces: Iterable[Piece]) -> Iterator[list[ResultPiece]]:
    """Rows for one short transaction each, since SQLite lets nobody else write meanwhile."""
    batch, size = [], 0
    for piece in pieces:
        batch.append(ResultPiece(run_id=run_id, **piece._asdict()))
        if (size := size + len(piece.content)) >= _BYTES_AT_ONCE:
            yield batch
            batch, size = [], 0
    yield batch
