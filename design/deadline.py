"""The designer's arithmetic of recovery time. The simulator measures the same thing by other means.

The worst cut is at one end of the span, so the far end learns of it a whole span later. The lightpath is back
once that end has switched and its light has crossed the arc.
"""

import numpy as np

from design.graph.indexed import Floats
from design.model.architecture import Architecture
from design.model.network import Network
from design.model.timing import BUDGET_TOLERANCE_MS, Timing


def ready_ms(network: Network, architecture: Architecture, timing: Timing) -> tuple[Floats, Floats]:
    """When both ends of each span have switched: a lightpath that finds its own wavelength, and any other."""

    def after_loss_ms(node: str, converted: bool) -> float:
        own = timing.at(node)
        return own.detection_ms + own.hold_off_ms + max(own.switch_ms, own.tuning_ms * converted)

    def for_spans(converted: bool) -> Floats:
        return np.array(
            [
                span.length_km * timing.fiber_us_per_km / 1000
                + max(after_loss_ms(span.a, converted), after_loss_ms(span.b, converted))
                for span in network.spans
            ]
        )

    return for_spans(not architecture.wavelengths_matter), for_spans(architecture.converts)


def longest_arc_km(ready: Floats, timing: Timing, deadline_ms: float) -> Floats:
    """The longest arc that each span can take, given when its ends are ready."""
    spare_ms = deadline_ms + BUDGET_TOLERANCE_MS / 2 - ready
    if timing.fiber_us_per_km == 0:
        return np.where(spare_ms >= 0, np.inf, -np.inf)
    return spare_ms * 1000 / timing.fiber_us_per_km
