"""The exceptions that reach a user. Each carries the exit status of the command line."""

from collections.abc import Iterable
from difflib import get_close_matches


class PcycleError(Exception):
    """A failure with a message written for the user."""

    exit_status = 2


class InputError(PcycleError):
    """Bad input or usage. The message names the place, the cause and the remedy."""

    def __init__(self, place: str, cause: str, remedy: str) -> None:
        super().__init__(place, cause, remedy)
        self.place = place
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}. {self.remedy}"


class NoDesignError(PcycleError):
    """No design exists (`proved`), or the search ended before it found one."""

    exit_status = 3

    def __init__(self, reason: str, remedy: str, proved: bool = True) -> None:
        super().__init__(reason, remedy, proved)
        self.reason = reason
        self.remedy = remedy
        self.proved = proved

    def __str__(self) -> str:
        verdict = "No design exists (proved infeasible)" if self.proved else "No design was found"
        return f"{verdict}: {self.reason}. {self.remedy}"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence, with a trailing space, that suggests the nearest known name; empty if none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    return f"Did you mean {by_folded[nearest[0]]!r}? " if nearest else ""


def listed(names: Iterable[str], most: int = 8) -> str:
    """Names for a message, cut short when there are many."""
    every = list(names)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
