"""What is already in service, in arrays. In a design from scratch, that is nothing."""

from dataclasses import dataclass, replace

from design.graph.cycles import Cycles
from design.graph.indexed import Ints


@dataclass(frozen=True, eq=False)
class InService:
    """Kept lightpaths are the problem's first demands, with one route each, on `lightpath_wavelength`.

    Channels are by wavelength and span. `cycles` has a row for each copy; `regenerators` counts, by node, those of
    theirs that the rows cannot hold. No node may have less than its `pools`, nor any span less than its `fibers`.
    """

    lightpath_wavelength: Ints
    lightpath_channels: Ints
    cycles: Cycles
    cycle_wavelength: Ints
    cycle_channels: Ints
    regenerators: Ints
    pools: Ints
    fibers: Ints

    @property
    def channels(self) -> Ints:
        return self.lightpath_channels + self.cycle_channels

    @property
    def lightpaths(self) -> int:
        return len(self.lightpath_wavelength)

    def __bool__(self) -> bool:
        return bool(self.lightpaths or len(self.cycles) or self.pools.any())

    def pooled(self) -> "InService":
        """The same, as if all were on one wavelength."""
        return replace(
            self,
            lightpath_wavelength=0 * self.lightpath_wavelength,
            lightpath_channels=self.lightpath_channels.sum(axis=0, keepdims=True),
            cycle_wavelength=0 * self.cycle_wavelength,
            cycle_channels=self.cycle_channels.sum(axis=0, keepdims=True),
        )
