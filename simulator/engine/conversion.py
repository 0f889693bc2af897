"""What each architecture does with converters at an end node of a cut: the simulator's own answers.

The designer has its own in `Architecture`. The two are kept apart so that one mistake cannot hide in both.
"""

from typing import NamedTuple

from design.model.architecture import Access, Architecture

PAIR = 2  # a bidirectional signal needs a converter for each direction


class Conversion(NamedTuple):
    """Whether a lightpath is converted onto an arc of another wavelength, and onto one of its own.

    Two arcs of a cycle can end at a node. `held_arcs` of them use converters that are held there anyway.
    """

    on_other_wavelength: bool
    on_own_wavelength: bool
    held_arcs: int

    def converts(self, working: int, spare: int, regenerate: bool = False) -> bool:
        """Whether it goes through a converter between these wavelengths. The plan may ask to `regenerate`."""
        return self.on_other_wavelength if working != spare or regenerate else self.on_own_wavelength

    def taken(self, arcs_in_use: int) -> int:
        """What a converted lightpath takes from the pool of a node where its cycle has `arcs_in_use` ending."""
        return PAIR if arcs_in_use >= self.held_arcs else 0


_BY_ACCESS = {
    Access.NEVER: Conversion(False, False, held_arcs=0),
    Access.IF_REQUIRED: Conversion(True, False, held_arcs=0),
    Access.ALWAYS: Conversion(True, True, held_arcs=0),
    Access.SECOND_ARC: Conversion(True, True, held_arcs=1),
    Access.HELD: Conversion(True, True, held_arcs=2),
}


def conversion_of(architecture: Architecture) -> Conversion:
    """The row of the table for this architecture."""
    return _BY_ACCESS[architecture.access]
