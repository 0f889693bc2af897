"""Long work, cut into batches whose boundaries depend on the work alone and never on who runs it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

Mapper: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Like the built-in `map`: applies a function that pickles to items that pickle, and keeps their order."""

StepListener: TypeAlias = Callable[[int, int], None]
"""Called with how much is done, and how much there is."""

MOST_BATCHES = 40


def split(items: Sequence[Item]) -> list[Sequence[Item]]:
    """At most MOST_BATCHES runs of items, all but the last of one size."""
    size = max(1, -(-len(items) // MOST_BATCHES))
    return [items[start : start + size] for start in range(0, len(items), size)]


def run_batches(
    function: Callable[[Sequence[Item]], Result],
    items: Sequence[Item],
    mapper: Mapper,
    progress: StepListener | None,
) -> Iterator[Result]:
    """Apply `function` to each batch of the items, and yield the results in order."""
    batches, done = split(items), 0
    if progress:
        progress(done, len(items))
    for batch, result in zip(batches, mapper(function, batches), strict=True):
        done += len(batch)
        if progress:
            progress(done, len(items))
        yield result
