"""First-fit wavelength assignment."""

from collections.abc import Sequence

import numpy as np

from design.graph.indexed import Bools, Ints, Route


class BlockedError(Exception):
    """No wavelength is free on every span of the route with this index."""

    def __init__(self, index: int) -> None:
        super().__init__(index)
        self.index = index


class Spectrum:
    """The channels taken on each span. Spans marked `growable` gain a fibre pair when that is the only way."""

    def __init__(self, taken: Ints, fibers: Ints, growable: Bools | None = None) -> None:
        """`taken` counts the channels in use so far, by wavelength and span."""
        self.fibers: list[int] = fibers.tolist()
        self._growable = growable if growable is not None else np.zeros(len(fibers), dtype=bool)
        self._wavelengths = len(taken)
        self._taken: list[list[int]] = taken.T.tolist()
        full = np.packbits(taken >= fibers, axis=0, bitorder="little").T
        self._full = [int.from_bytes(bits.tobytes(), "little") for bits in full]  # one bit per wavelength

    def take(self, route: Route, wavelength: int) -> None:
        for span in route:
            self._taken[span][wavelength] += 1
            if self._taken[span][wavelength] >= self.fibers[span]:
                self._full[span] |= 1 << wavelength

    def first_fit(self, routes: Sequence[Route]) -> list[int]:
        """Give each route in turn the lowest wavelength that is free on all its spans."""
        chosen = []
        for index, route in enumerate(routes):
            full = 0
            for span in route:
                full |= self._full[span]
            wavelength = (~full & (full + 1)).bit_length() - 1
            if wavelength >= self._wavelengths:
                wavelength = self._make_room(index, route)
            self.take(route, wavelength)
            chosen.append(wavelength)
        return chosen

    def _make_room(self, index: int, route: Route) -> int:
        in_the_way = [
            [span for span in route if self._full[span] >> wavelength & 1]
            for wavelength in range(self._wavelengths)
        ]
        possible = [wavelength for wavelength, spans in enumerate(in_the_way) if self._growable[spans].all()]
        if not possible:
            raise BlockedError(index)
        wavelength = min(possible, key=lambda candidate: len(in_the_way[candidate]))
        for span in in_the_way[wavelength]:
            self.fibers[span] += 1
            self._full[span] = 0
        return wavelength
