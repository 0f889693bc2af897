"""What a design is made for, or judged by: timing, reach and risk groups."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from design.files.design_file import load_design
from design.files.timing_file import check_timing, load_stated_timing
from design.model.configuration import Design
from design.model.errors import InputError
from design.model.network import Network, RiskGroups
from design.model.options import reach_of
from design.model.reach import Reach
from design.model.timing import Timing
from pcycle.options import ConditionKeywords, FilePath, check_keywords, each_with_flags, file_path
from scenarios.scenario import TimingOverrides


def load_timing(path: FilePath, base: Timing | None = None) -> Timing:
    """Read the [timing] table of a TOML file. Keys that it leaves out keep their values in `base`."""
    return TimingOverrides(*load_stated_timing(file_path("timing", path))).applied_to(base or Timing())


def chosen_timing(
    given: Timing | FilePath | None, network: Network, base: Timing | None = None
) -> Timing | None:
    """A Timing replaces `base`; a file changes only the keys that it states."""
    if given is None:
        return base
    if isinstance(given, Timing):
        return check_timing(given, network, "Timing")
    return check_timing(load_timing(given, base), network, str(given))


def stated_reach(keywords: Mapping[str, Any]) -> Reach | None:
    """The limit that the keywords put on a stretch."""
    return reach_of(keywords.get("reach_km"), keywords.get("min_gsnr_db"))


def stated_equipment(keywords: Mapping[str, Any]) -> Path | None:
    """The GNPy library that the keywords name."""
    return None if keywords.get("equipment") is None else Path(keywords["equipment"])


def read_groups(keywords: Mapping[str, Any], network: Network) -> tuple[Network, RiskGroups]:
    """The risk groups that the keywords name, and the network with any warnings from reading them."""
    from design.files.readers import InputOptions, read_risk_groups

    warnings: list[str] = []
    reading = InputOptions(encoding=keywords.get("encoding"))
    groups = read_risk_groups(keywords["risks"], network, reading, warnings.append)
    return with_remarks(network, warnings), groups


def with_gsnr(network: Network, reach: Reach | None, equipment: Path | None, gnpy: bool = False) -> Network:
    """The network with a GSNR for each span, if the reach is one. `gnpy` is another use for `equipment`."""
    least_db = reach.min_gsnr_db if reach else None
    if least_db is None:
        if equipment and not gnpy:
            raise InputError("`equipment`", "no GSNR is asked for", "Add `min_gsnr_db`, or leave it out.")
        return network
    from design.optics.span_gsnr import with_span_gsnr

    only_for_gnpy = gnpy and all(span.gsnr_db is not None for span in network.spans)
    return with_remarks(with_span_gsnr(network, least_db, None if only_for_gnpy else equipment))


def with_remarks(network: Network, warnings: list[str] | None = None) -> Network:
    """The network with these warnings too, and with flags for the keywords in all its notes and warnings."""
    every = dict.fromkeys(each_with_flags([*network.warnings, *(warnings or ())]))
    return replace(network, notes=each_with_flags(network.notes), warnings=tuple(every))


def opened(
    design: Design | FilePath, keywords: Mapping[str, Any], gnpy: bool = False
) -> tuple[Design, Timing]:
    """The design, with the reach and risk groups that `keywords` state in place of its own, and its timing."""
    check_keywords(keywords, ConditionKeywords)
    reach = stated_reach(keywords)
    if not isinstance(design, Design):
        design = load_design(file_path("design", design))
    if reach is not None and reach != design.reach:
        design = _noted(replace(design, reach=reach), f"a reach of {reach}")
    if keywords.get("risks") is not None:
        network, groups = read_groups(keywords, design.network)
        design = _with_groups(replace(design, network=network), groups)
    network = with_gsnr(design.network, design.reach, stated_equipment(keywords), gnpy)
    timing = chosen_timing(keywords.get("timing"), network, design.timing) or Timing()
    return (design if network is design.network else replace(design, network=network)), timing


def _with_groups(design: Design, groups: RiskGroups) -> Design:
    same = {name for name, spans in groups.items() if set(spans) == set(design.risk_groups.get(name, ()))}
    if len(same) == len(groups) == len(design.risk_groups):
        return design
    # A group is declared to be exposed by its name, which must not excuse another set of spans.
    exposed = tuple(name for name in design.unprotected_groups if name in same)
    return _noted(replace(design, risk_groups=groups, unprotected_groups=exposed), "risk groups")


def _noted(design: Design, condition: str) -> Design:
    """Say that the design's own claims were made under other conditions."""
    earlier = design.provenance.get("notes")
    note = f"It is judged here by {condition} that it was not made for. Its bound is for its own options."
    notes = [*(earlier if isinstance(earlier, list | tuple) else ()), note]
    return replace(design, provenance={**design.provenance, "notes": notes})
