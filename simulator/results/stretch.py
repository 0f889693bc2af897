"""The fibre that a signal crosses between two points at which it is launched, converted or received."""

from typing import Any, NamedTuple

from design.model.reach import Reach


class Stretch(NamedTuple):
    """`spans` run from node `start` to node `end`. `gsnr_db` is None unless the limit is a GSNR."""

    start: str
    end: str
    spans: tuple[str, ...]
    km: float
    gsnr_db: float | None = None

    def margin(self, reach: Reach) -> float:
        """What it has to spare, in km or in dB as the limit is. Below zero it is beyond reach."""
        return margin(reach, self.km, self.gsnr_db)

    def against(self, reach: Reach) -> str:
        """Its figure beside the limit, in words."""
        stated, limit, unit = (
            (self.gsnr_db, reach.min_gsnr_db, "dB") if reach.km is None else (self.km, reach.km, "km")
        )
        assert stated is not None and limit is not None
        # Two decimals, unless they would hide that it is past the limit.
        shown = round(stated, 2) if (round(stated, 2) - limit) * (stated - limit) > 0 else stated
        figure = f"{'has a GSNR of' if reach.km is None else 'is'} {shown:,.12g} {unit}"
        return f"its stretch from {self.start} to {self.end} {figure}, and the limit is {limit:,.12g} {unit}"

    def undirected(self) -> "Stretch":
        """The same value for a stretch and for its reverse, since light crosses it both ways."""
        return min(self, self._replace(start=self.end, end=self.start, spans=self.spans[::-1]))


class StretchUse(NamedTuple):
    """A lightpath on a stretch. `cut` is an index into `Replay.cuts`, or None for its working route."""

    lightpath: str
    cut: int | None


class Propagation(NamedTuple):
    """How the distinct stretches fared when each was propagated in full. With no limit, none fails.

    `notes` say which lines, equipment and limit were used.
    """

    min_gsnr_db: float | None
    stretches: int
    failing_stretches: int
    lowest_gsnr_db: float | None
    restorations: int
    failing_restorations: int
    failing_working: int
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Its part of the audit's JSON."""
        return {**self._asdict(), "notes": list(self.notes)}


def margin(reach: Reach, km: float, gsnr_db: float | None) -> float:
    """What a stretch with these figures has to spare, in the unit of the limit."""
    if reach.km is not None:
        return reach.km - km
    assert gsnr_db is not None and reach.min_gsnr_db is not None
    return gsnr_db - reach.min_gsnr_db


def reach_to_dict(reach: Reach | None) -> dict[str, Any] | None:
    """The limit as a design file states it."""
    if reach is None:
        return None
    return {"min_gsnr_db": reach.min_gsnr_db} if reach.km is None else {"km": reach.km}
