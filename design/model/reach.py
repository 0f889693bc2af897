"""How far light may go between regenerations. Figures only: the designer and the simulator do their own sums."""

from dataclasses import dataclass

# A stretch is a sum of floats, so one that lands on the limit may pass it by rounding alone.
REACH_TOLERANCE = 1e-9  # as a share of the limit, in km or in linear noise

MAX_REACH_KM = 1e12
MAX_GSNR_DB = 200.0


@dataclass(frozen=True, slots=True)
class Reach:
    """The limit on every stretch: at most `km`, or a GSNR in 0.1 nm of at least `min_gsnr_db`. One is set."""

    km: float | None = None
    min_gsnr_db: float | None = None

    def __str__(self) -> str:
        return f"{self.km:,.10g} km" if self.km is not None else f"a GSNR of {self.min_gsnr_db:g} dB"
