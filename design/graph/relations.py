"""How a cycle stands to a span, as one small number: its *relation* to that span.

The tables turn a relation into the paper's coefficients, so `USES[relation]` is delta and `ARCS[relation]` is x.
"""

import numpy as np

from design.graph.indexed import Bools, Ints

# on the ring, straddling, arcs that can be used, arcs that are in time even through a converter
_RELATIONS = np.array(
    [
        (0, 0, 0, 0),
        (1, 0, 1, 1),
        (0, 1, 2, 2),
        # The rest arise only under a deadline, a reach or risk groups.
        (1, 0, 0, 0),
        (0, 1, 0, 0),
        (0, 1, 1, 1),
        (1, 0, 1, 0),
        (0, 1, 1, 0),
        (0, 1, 2, 0),
        (0, 1, 2, 1),
    ]
)
APART, ON_RING, STRADDLING = 0, 1, 2
RELATION_COUNT = len(_RELATIONS)
USES, STRADDLES, ARCS, CONVERTED_ARCS = _RELATIONS.T

_RELATION_OF = np.zeros((RELATION_COUNT, 3, 3), dtype=np.int8)
for _relation, (_uses, _straddles, _arcs, _converted) in enumerate(_RELATIONS):
    _RELATION_OF[(_uses == USES) & (_straddles == STRADDLES), _arcs, _converted] = _relation


def with_arcs(relation: Ints, arcs: Ints | int, converted: Ints | int) -> Ints:
    """The relation of the same ring to the same span, if it offers these numbers of arcs."""
    changed: Ints = _RELATION_OF.ravel().take(np.asarray(9 * relation + 3 * arcs + converted, dtype=np.intp))
    return changed


def count_ways(marked: Bools) -> Ints:
    """How many of the two ways, which are the last axis, are marked."""
    count: Ints = marked[..., 0].view(np.int8) + marked[..., 1].view(np.int8)
    return count


_EVERY = np.arange(RELATION_COUNT)
# Each relation if the cycle offered no arcs; none to its own spans; or none to those, and one at most to the rest.
NO_ARCS = with_arcs(_EVERY, 0, 0)
STRADDLING_ONLY = with_arcs(_EVERY, ARCS * STRADDLES, CONVERTED_ARCS * STRADDLES)
SINGLE_ARCS = with_arcs(_EVERY, np.minimum(ARCS, STRADDLES), np.minimum(CONVERTED_ARCS, STRADDLES))
