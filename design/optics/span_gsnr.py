"""Give each span the GSNR that the designer and the simulator add up."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from design.model.errors import counted, listed
from design.model.network import Network
from design.model.reach import MAX_GSNR_DB
from design.optics.allowance import SpanMeter, safe_noise
from design.optics.guard import using_gnpy
from design.optics.line_system import LineSystem, decibels

_GUARD_DB = 0.02  # for what the allowance leaves out, such as gain ripple that a ROADM passes on
_STEPS_PER_DB = 1000


def with_span_gsnr(network: Network, min_gsnr_db: float, equipment: Path | None = None) -> Network:
    """The network with a `gsnr_db` on every span, and a note on how. Stated values are kept, and need no GNPy."""
    missing = [span for span in network.spans if span.gsnr_db is None]
    if not missing:
        caveats = tuple(_caveats_on_stated(network, min_gsnr_db, equipment))
        return replace(network, warnings=(*network.warnings, *caveats)) if caveats else network
    with using_gnpy():
        system = LineSystem(network, equipment)
        meter = SpanMeter(system, network)
        noise, allowance_db = safe_noise(meter, missing, 10 ** (-min_gsnr_db / 10))
    gsnr_db = {span: _rounded_down(decibels(each) - _GUARD_DB) for span, each in noise.items()}
    every = len(missing) == len(network.spans)
    which = "each span" if every else f"the {counted(len(missing), 'span')} with none stated"
    note = f"GNPy {system.record['version']} gave the GSNR of {which}, over {system.description()}."
    if allowance_db is not None:
        note += (
            f" The values allow up to {allowance_db + _GUARD_DB:.2f} dB for the transmitter, add and drop, and the "
            f"compounding of noise, so that their sum is safe at {min_gsnr_db:g} dB."
        )
    warning = (
        f"Signals reach {listed(meter.underpowered)} too weak for the ROADM to restore their power. The spans' "
        "GSNR allows for one such ROADM at a time, so check the design with `gnpy`."
    )
    return replace(
        network,
        spans=tuple(replace(span, gsnr_db=gsnr_db.get(span.id, span.gsnr_db)) for span in network.spans),
        notes=(*network.notes, note),
        warnings=(*network.warnings, warning) if meter.underpowered else network.warnings,
        gnpy=system.record | {"min_gsnr_db": min_gsnr_db},
    )


def _caveats_on_stated(network: Network, min_gsnr_db: float, equipment: Path | None) -> Iterator[str]:
    if equipment is not None:
        yield f"Every span has a gsnr_db already, so none is worked out from {equipment.name}."
    made_for = network.gnpy.get("min_gsnr_db")
    if isinstance(made_for, int | float) and made_for != min_gsnr_db:
        yield (
            f"The spans' gsnr_db values were made safe to sum at {made_for:g} dB. At {min_gsnr_db:g} dB the sum "
            "can be hopeful, so check the design with `gnpy`."
        )


def _rounded_down(gsnr_db: float) -> float:
    return max(-MAX_GSNR_DB, math.floor(gsnr_db * _STEPS_PER_DB) / _STEPS_PER_DB)
