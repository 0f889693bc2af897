"""A network's amplified lines and ROADMs in GNPy, and a full load of channels sent along them."""

import copy
import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from design.graph.indexed import Floats
from design.model.errors import counted, listed
from design.model.network import Network
from design.model.reach import MAX_GSNR_DB
from design.optics.guard import blaming
from design.optics.layout import FIBER_TYPE, LONGEST_KM, LOSS_DB_PER_KM, Direction, Layout
from design.optics.sources import equipment_json, equipment_name, gnpy_record

_REFERENCE_HZ = 12.5e9  # 0.1 nm
_SPLIT_FIBER = re.compile(r"_\(1/\d+\)$")  # how GNPy renames the first piece of a fibre that it splits
_RAMAN = {"raman_params": {"flag": True, "solver_spatial_resolution": 50}}  # metres, as in GNPy's example


class Reception(NamedTuple):
    """Each channel's inverse linear GSNR in 0.1 nm: in all, and from fibres and amplifiers alone."""

    frequency_hz: Floats
    noise: Floats
    line_noise: Floats

    @property
    def terminal_noise(self) -> float:
        """What the transmitter and the ROADMs' own paths add."""
        return float((self.noise - self.line_noise).max())


class LineSystem:
    """GNPy's design of the network. Make and use it inside `using_gnpy`.

    `record` is what it was made from, and `bandwidth_ratio` a channel's symbol rate over 0.1 nm.
    """

    def __init__(self, network: Network, equipment: Path | None) -> None:
        from gnpy.core.parameters import SimParams
        from gnpy.tools.json_io import load_eqpt_topo_from_json
        from gnpy.tools.worker_utils import designed_network

        self._network = network
        self.record = gnpy_record(network, equipment)
        with self._blaming_inputs():
            library, configs = equipment_json(self.record)
            fiber_types = [fiber["type_variety"] for fiber in library["Fiber"]]
            self._fiber_type = FIBER_TYPE if FIBER_TYPE in fiber_types else fiber_types[0]
            self.layout = Layout(network, self.record.get("topology"), self._fiber_type)
            topology = self.layout.topology()
            if any(element["type"] == "RamanFiber" for element in topology["elements"]):
                SimParams.set_params(_RAMAN)
            self._equipment, graph = load_eqpt_topo_from_json(library, topology, extra_configs=configs)
            graph, self._load, _ = designed_network(self._equipment, graph)
            self._by_uid = {element.uid: element for element in graph}
            self._lines = self._find_lines(graph)
        self.bandwidth_ratio: float = self._load.baud_rate / _REFERENCE_HZ

    def propagate(self, route: Sequence[Direction]) -> Reception:
        """From a transmitter where the route starts, through each ROADM on it, to a receiver at its end."""
        from gnpy.topology.request import propagate

        start, end = route[0][1], self._network.span_by_id[route[-1][0]].other_end(route[-1][1])
        path = [
            self._by_uid[self.layout.transceivers[start]],
            self._by_uid[self.layout.roadms[start]],
            *(element for way in route for element in self._lines[way]),
            self._by_uid[self.layout.transceivers[end]],
        ]
        # An amplifier that saturates keeps its lowered gain, so each signal gets its own.
        path = [copy.deepcopy(each) if hasattr(each, "amplifiers") else copy.copy(each) for each in path]
        with self._blaming_inputs(), np.errstate(all="ignore"):
            channels = propagate(path, self._load, self._equipment)
        noise, line_noise = _noise(path[-1].snr_01nm), _noise(path[-1].raw_snr_01nm)
        if any(span in self.layout.dark for span, _ in route):
            noise = line_noise = _noise(np.full_like(noise, -np.inf))
        return Reception(channels.frequency, noise, line_noise)

    def worst_feeders(self, way: Direction, feeders: Sequence[Direction]) -> list[Direction]:
        """Of the directions that end where `way` starts, the weakest to arrive by each kind of ROADM path."""
        roadm, out = self._by_uid[self.layout.roadms[way[1]]], self._lines[way][0].uid

        def arrival(feeder: Direction) -> tuple[float, int]:
            line = self._lines[feeder]
            return round(roadm.ref_pch_in_dbm[line[-2].uid], 2), len(line)  # of equals, the quickest to run

        by_kind = {
            roadm.get_per_degree_impairment_id(self._lines[feeder][-2].uid, out): feeder
            for feeder in sorted(feeders, key=arrival, reverse=True)
        }
        return list(by_kind.values())

    def required_gsnr_db(self) -> float | None:
        """What the library's most tolerant transceiver mode needs, with its system margin."""
        modes = (mode for kind in self._equipment.get("Transceiver", {}).values() for mode in kind.mode)
        needs = [mode["OSNR"] for mode in modes if mode.get("OSNR") is not None]
        return float(min(needs) + self._equipment["SI"]["default"].sys_margins) if needs else None

    def description(self) -> str:
        """Which lines and equipment these are, to follow the word "over"."""
        layout, topology = self.layout, self.record.get("topology")
        fiber = f"{self._fiber_type} at {LOSS_DB_PER_KM:g} dB/km"
        lines = f"lines that it designed for the spans' lengths ({fiber})"
        if topology:
            lines = f"the fibres and amplifiers of {topology['name']}"
            if layout.designed:
                lines += (
                    f" (but lines that it designed, of {fiber}, for {counted(len(layout.designed), 'span')} that "
                    f"the topology lacks in a direction or at that length: {listed(s.id for s in layout.designed)})"
                )
            if layout.terminal_sites:
                lines += (
                    f" (with a ROADM in place of the bare transceiver at {listed(layout.terminal_sites)})"
                )
        if layout.dark:
            lines += f" (taking no signal to cross more than {LONGEST_KM:,} km: {listed(layout.dark)})"
        return f"{lines}, with {equipment_name(self.record)} at full load"

    def _find_lines(self, graph: Any) -> dict[Direction, list[Any]]:
        """Each direction's elements, now that GNPy has added some, up to and with the ROADM at its end."""
        from gnpy.core.elements import Roadm, Transceiver

        way_of = {uid: way for way, uid in self.layout.first.items()}
        lines = {}
        for roadm in self.layout.roadms.values():
            for first in graph.successors(self._by_uid[roadm]):
                line = [first]
                while not isinstance(line[-1], Roadm | Transceiver):
                    line.append(next(graph.successors(line[-1])))
                for uid in (uid for each in line[:2] for uid in (each.uid, _SPLIT_FIBER.sub("", each.uid))):
                    if uid in way_of:
                        lines[way_of[uid]] = line
        return {way: lines[way] for way in self.layout.first}

    def _blaming_inputs(self) -> AbstractContextManager[None]:
        topology = self.record.get("topology")
        return blaming(
            topology["name"] if topology else self._network.name or "the network",
            f"GNPy cannot model the lines with {equipment_name(self.record)}",
            "Give `equipment` a library that has the types and bands that they need.",
        )


def decibels(noise: float) -> float:
    """The GSNR that an inverse linear value stands for, within the range that a design file holds."""
    return float(np.clip(-10 * np.log10(max(noise, 1e-300)), -MAX_GSNR_DB, MAX_GSNR_DB))


def _noise(gsnr_db: Floats) -> Floats:
    """A signal that is drowned altogether comes back as NaN or minus infinity."""
    return np.power(10.0, -np.fmax(gsnr_db, -MAX_GSNR_DB) / 10)
