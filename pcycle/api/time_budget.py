"""How much of a time limit to keep back for the work after the search.

The rates are CPU time on networks of 11 to 100 nodes. An error in them matters only in proportion to the
time kept back, which is a small part of any limit that is long enough for the network.
"""

from collections import deque

from design.model.network import Network

_EXIT_S = 0.1
_SAVE_S_PER_LINK = 1e-5
_AUDIT_S_PER_LINK = 2e-4
_REPORT_S = 1.2
_REPORT_S_PER_LINK = 3e-5
_SAMPLED_NODES = 8


def to_save_s(network: Network) -> float:
    """To write the design file and exit."""
    return _EXIT_S + _SAVE_S_PER_LINK * working_links(network)


def to_audit_s(network: Network) -> float:
    """To replay every single cut."""
    return _AUDIT_S_PER_LINK * working_links(network)


def to_report_s(network: Network) -> float:
    """To draw and write the recovery report."""
    return _REPORT_S + _REPORT_S_PER_LINK * working_links(network)


def working_links(network: Network) -> float:
    """Roughly how many entries the switching plan will have, from the hops seen from a few nodes."""
    neighbours: dict[str, list[str]] = {node.id: [] for node in network.nodes}
    for span in network.spans:
        neighbours[span.a].append(span.b)
        neighbours[span.b].append(span.a)
    distances: list[int] = []
    for start in network.nodes[:: max(1, len(network.nodes) // _SAMPLED_NODES)]:
        hops = {start.id: 0}
        queue = deque([start.id])
        while queue:
            node = queue.popleft()
            for neighbour in neighbours[node]:
                if neighbour not in hops:
                    hops[neighbour] = hops[node] + 1
                    distances.append(hops[neighbour])
                    queue.append(neighbour)
    return sum(demand.lightpaths for demand in network.demands) * sum(distances) / max(1, len(distances))
