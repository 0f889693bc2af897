"""The network to protect: nodes, spans and demands."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from design.model.gnpy_file import GnpyFile

DEFAULT_WAVELENGTHS = 80

RiskGroups = Mapping[str, tuple[str, ...]]  # from a group's name to the spans that fail together


@dataclass(frozen=True, slots=True)
class Node:
    """A site. `lon` and `lat` are degrees; `x` and `y` are drawing positions with no unit."""

    id: str
    lon: float | None = None
    lat: float | None = None
    x: float | None = None
    y: float | None = None


@dataclass(frozen=True, slots=True)
class Span:
    """The fibre pairs between two nodes that fail together. `fibers` is None until someone states it.

    `gsnr_db` is the GSNR of the worst channel, in 0.1 nm, over this span alone.
    """

    id: str
    a: str
    b: str
    length_km: float
    fibers: int | None = None
    gsnr_db: float | None = None

    def other_end(self, node: str) -> str:
        return self.b if node == self.a else self.a


@dataclass(frozen=True, slots=True)
class Demand:
    """A number of bidirectional lightpaths wanted between two nodes."""

    a: str
    b: str
    lightpaths: int

    def to_dict(self) -> dict[str, str | int]:
        return {"a": self.a, "b": self.b, "lightpaths": self.lightpaths}


@dataclass(frozen=True)
class Network:
    """Nodes, spans and demands, each in file order.

    `name` says where it came from, `notes` lists what the reader assumed, and `warnings` what it changed.
    `risk_groups` are those that its file states; a design is made for them only when it is asked to be.
    `gnpy_file` is the GNPy topology that it was read from, if any. `gnpy` is JSON that a design file keeps:
    the lines and equipment from which GNPy worked out the spans' GSNR.
    """

    nodes: tuple[Node, ...]
    spans: tuple[Span, ...]
    demands: tuple[Demand, ...] = ()
    wavelengths: int = DEFAULT_WAVELENGTHS
    name: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    risk_groups: RiskGroups = field(default_factory=dict, hash=False)
    gnpy_file: GnpyFile | None = field(default=None, compare=False, repr=False)
    gnpy: Mapping[str, Any] = field(default_factory=dict, hash=False, repr=False)

    @cached_property
    def span_by_id(self) -> Mapping[str, Span]:
        return {span.id: span for span in self.spans}
