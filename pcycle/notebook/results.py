"""Results as pandas, Matplotlib and NetworkX objects."""

from typing import TYPE_CHECKING, Any

from design.model.configuration import Design
from design.model.network import Network
from reports.recovery.capacity import regenerators_by_node, span_uses
from reports.recovery.evidence import Evidence

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from networkx import MultiGraph
    from pandas import DataFrame

    from reports.notebook.parts import Result


def tables(result: "Design | Result") -> "dict[str, DataFrame]":
    """The report's tables for a network, a design or any result, by name. A design is audited first."""
    from reports.notebook.parts import tables_of

    return tables_of(_examined(result, "tables"))


def figures(result: "Design | Result") -> "dict[str, Figure]":
    """The report's figures for a network, a design or any result, by name. A design is audited first.

    They are not pyplot's, so they need no closing.
    """
    from reports.canvas import live_figures
    from reports.notebook.parts import plots_of

    return live_figures(plots_of(_examined(result, "figures")))


def to_networkx(source: Network | Design) -> "MultiGraph[str]":
    """A multigraph whose edges are keyed by span id. `read_network` takes it back.

    A design adds `converters` and `regenerators` to each node, and `working` and `spare` channels to each edge.
    """
    from networkx import MultiGraph

    if not isinstance(source, Network | Design):
        raise TypeError(f"to_networkx takes a Network or a Design, not {type(source).__name__}")
    network = source.network if isinstance(source, Design) else source
    demands: dict[str, dict[str, int]] = {}
    for demand in network.demands:
        wanted = demands.setdefault(demand.a, {})
        wanted[demand.b] = wanted.get(demand.b, 0) + demand.lightpaths
    graph: MultiGraph[str] = MultiGraph(name=network.name, wavelengths=network.wavelengths, demands=demands)
    for node in network.nodes:
        graph.add_node(node.id, **_stated(node, "lon", "lat", "x", "y"))
    for span in network.spans:
        graph.add_edge(span.a, span.b, span.id, **_stated(span, "id", "length_km", "fibers", "gsnr_db"))
    if isinstance(source, Design):
        regenerators = regenerators_by_node(source)
        for name, attributes in graph.nodes(data=True):
            attributes.update(converters=source.converters.get(name, 0), regenerators=regenerators[name])
        for use in span_uses(source):
            graph.add_edge(use.span.a, use.span.b, use.span.id, working=use.working, spare=use.spare)
    return graph


def _stated(thing: object, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(thing, name)) is not None}


def _examined(result: "Design | Result", function: str) -> "Result":
    from reports.notebook.parts import Result
    from simulator.audit import audit

    if isinstance(result, Design):
        return Evidence(result, audit(result))
    if not isinstance(result, Result):
        raise TypeError(
            f"{function} takes a network, a design, or what audit, simulate, availability, converter_what_if, "
            f"report, run or compare returns, not {type(result).__name__}"
        )
    return result
