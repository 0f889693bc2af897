"""Which lightpaths can take an arc of their own wavelength unconverted, and stay within reach.

That depends on the lightpath and on the arc, so the most that can is a maximum matching in a bipartite graph.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from design.graph.arcs import Stretches
from design.graph.cycles import FULL_REACH
from design.graph.indexed import Bools, Floats, Ints


class Links(NamedTuple):
    """Working links, one entry each, with the share of the reach that their lightpaths take beyond their ends."""

    lightpath: Ints
    span: Ints
    wavelength: Ints
    beyond_a: Floats
    beyond_b: Floats


def within_reach(
    from_a: Floats, from_b: Floats, through: Floats, beyond_a: Floats, beyond_b: Floats
) -> Bools:
    """Whether unconverted lightpaths can take arcs with these stretches. The arrays are broadcast."""
    within: Bools = (
        (from_a <= FULL_REACH - beyond_a)
        & (from_b <= FULL_REACH - beyond_b)
        & (through <= FULL_REACH - beyond_a - beyond_b)
    )
    return within


def matched(links: Links, usable: Bools, stretches: Stretches, cycle_wavelength: Ints) -> Bools:
    """Marks the links of one maximum matching with the `usable` arcs (by cycle, span and way)."""
    from scipy.sparse.csgraph import maximum_bipartite_matching  # slow to import, and most designs do without

    arc = np.flatnonzero(usable)
    cycle, span, _ = np.unravel_index(arc, usable.shape)
    channel = cycle_wavelength[cycle] * usable.shape[1] + span
    order = np.argsort(channel, kind="stable")
    wanted = links.wavelength * usable.shape[1] + links.span
    first, last = (np.searchsorted(channel[order], wanted, side) for side in ("left", "right"))
    link = np.repeat(np.arange(len(wanted)), last - first)
    other = order[np.arange(len(link)) - np.repeat(np.cumsum(last - first) - last, last - first)]
    from_a, from_b, through = (part.ravel()[arc[other]] for part in stretches[:3])
    edge = within_reach(from_a, from_b, through, links.beyond_a[link], links.beyond_b[link])
    ends = (link[edge].astype(np.int32), other[edge].astype(np.int32))
    graph = sparse.csr_array((np.ones(edge.sum(), dtype=np.int8), ends), shape=(len(wanted), len(arc)))
    found: Bools = maximum_bipartite_matching(graph, perm_type="column") >= 0
    return found
