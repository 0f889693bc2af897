"""Checks that the nodes and spans a user names are in the design."""

from collections.abc import Iterable

from design.model.errors import InputError, did_you_mean
from design.model.network import Network


def check_nodes_exist(network: Network, names: Iterable[str], place: str) -> None:
    """Refuse the first name that is not a node."""
    known = {node.id: None for node in network.nodes}
    for name in names:
        if name not in known:
            raise InputError(
                place,
                f"the design has no node {name!r}",
                f"{did_you_mean(name, known)}Use the id of one of its nodes.",
            )


def check_span_exists(network: Network, name: str, place: str) -> None:
    """Refuse a name that is not a span, and suggest the span between those ends if there is one."""
    if name in network.span_by_id:
        return
    by_ends = (span.id for span in network.spans if name in (f"{span.a}-{span.b}", f"{span.b}-{span.a}"))
    hint = did_you_mean(next(by_ends, name), network.span_by_id)
    raise InputError(place, f"the design has no span {name!r}", f"{hint}Use the id of one of its spans.")
