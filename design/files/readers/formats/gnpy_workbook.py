"""GNPy's Excel workbook: sites, the two-way cables between them, and services."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from design.files.readers import values
from design.files.readers.headings import folded, heading
from design.files.readers.meaning.geometry import great_circle_km
from design.files.readers.meaning.names import require_distinct_keys, unknown_node
from design.files.readers.options import InputOptions
from design.files.readers.raw import Amount, Frame, RawLink, RawNetwork, RawNode, RawTraffic, Reverse
from design.files.readers.tables.decimals import Decimals
from design.files.readers.tables.grid import HEADER_SEARCH_ROWS, Cell, Grid, Row
from design.model.errors import InputError, listed

_IN_LINE = ("ila", "fused")


class _Sheet(NamedTuple):
    """`titles` are folded."""

    grid: Grid
    header: Row
    titles: list[str]
    rows: list[Row]

    def cell(self, row: Row, title: str) -> Cell:
        return row.cell(self.titles.index(title)) if title in self.titles else ""


class _Cable(NamedTuple):
    """East is from `a` to `z`."""

    place: str
    a: str
    z: str
    east_km: float
    west_km: float


def read_gnpy_workbook(grids: Mapping[str, Grid], place: str, options: InputOptions) -> RawNetwork | None:
    """None when the sheets are not laid out as GNPy's."""
    nodes, links = _sheet(grids, "nodes", "city"), _sheet(grids, "links", "nodea", "nodez")
    if nodes is None or links is None:
        return None
    raw = RawNetwork(place, "a GNPy workbook", reverse=Reverse.PARALLEL_SPAN)
    sites, kinds = _sites(raw, nodes, options)
    cables = list(_cables(raw, links, sites, options))
    cables_at = defaultdict(list)
    for cable in cables:
        cables_at[cable.a].append(cable)
        cables_at[cable.z].append(cable)
    # As in GNPy, a site with two cables is in line unless it is called a ROADM, and any other is a ROADM.
    in_line = {
        city: cables_at[city] for city in sites if len(cables_at[city]) == 2 and kinds[city] != "roadm"
    }
    for city, site in sites.items():
        if city not in in_line:
            raw.add_node(site)
    if not raw.nodes:
        raise InputError(
            nodes.grid.place, "no site is a ROADM", "Write ROADM in the Type column of each node."
        )
    _report_kinds(raw, kinds, in_line)
    _add_spans(raw, cables, in_line)
    services = _sheet(grids, "service", "source", "destination")
    if services and options.uniform is None:
        _add_services(raw, services, in_line, options)
    return raw


def _sheet(grids: Mapping[str, Grid], name: str, *needed: str) -> _Sheet | None:
    for grid in (grid for title, grid in grids.items() if folded(title) == name):
        for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
            if set(needed) <= set(titles := [folded(text) for text in row.texts]):
                return _Sheet(grid, row, titles, grid.rows[index + 1 :])
    return None


def _decimals(raw: RawNetwork, sheet: _Sheet, options: InputOptions) -> Decimals:
    return Decimals(raw, sheet.grid, (cell for row in sheet.rows for cell in row.cells), options.decimal_mark)


def _sites(
    raw: RawNetwork, sheet: _Sheet, options: InputOptions
) -> tuple[dict[str, RawNode], dict[str, str]]:
    decimals, sites, kinds = _decimals(raw, sheet, options), [], {}
    for row in sheet.rows:
        at = sheet.grid.place_of(row)
        city = values.name(sheet.cell(row, "city"), at, "the city")
        lon, lat = (
            decimals.plain(sheet.cell(row, title), at, small=True) for title in ("longitude", "latitude")
        )
        sites.append(RawNode(at, city, "", values.position(lon, lat, Frame.UNSTATED, at)))
        kinds[city] = values.as_text(sheet.cell(row, "type")).lower()
    require_distinct_keys(sites)
    return {site.key: site for site in sites}, kinds


def _cables(
    raw: RawNetwork, sheet: _Sheet, sites: dict[str, RawNode], options: InputOptions
) -> Iterator[_Cable]:
    decimals, estimated = _decimals(raw, sheet, options), []
    headings = enumerate(heading(title, "spans") for title in sheet.header.texts)
    columns = [(index, found.unit) for index, found in headings if found and found.role == "length"][:2]
    for row in sheet.rows:
        at = sheet.grid.place_of(row)
        a, z = values.ends(sheet.cell(row, "nodea"), sheet.cell(row, "nodez"), at)
        for end in (a, z):
            if end not in sites:
                raise unknown_node(end, at, sites, "Correct the name, or add it to the sheet Nodes.")
        lengths = (values.length_km(decimals.plain(row.cell(index), at), at, unit) for index, unit in columns)
        if not (stated := [length_km for length_km in lengths if length_km is not None]):
            stated = [_estimated_km(sites[a], sites[z], at, options.default_km)]
            estimated.append(f"{a}-{z} ({stated[0]:g} km)")
        yield _Cable(at, a, z, stated[0], stated[-1])
    if estimated:
        raw.warnings.append(
            "cables with no distance get the great circle or --default-km, "
            f"not GNPy's 80 km: {listed(estimated)}."
        )


def _estimated_km(a: RawNode, z: RawNode, place: str, default_km: float | None) -> float:
    """Each cable is measured by itself, so that the stated lengths in the rest of its chain still count."""
    here, there = a.position, z.position
    if here and there and here != there and all(abs(at.x) <= 180 and abs(at.y) <= 90 for at in (here, there)):
        return great_circle_km(here.x, here.y, there.x, there.y)
    if default_km is None:
        raise InputError(
            place,
            f"the cable {a.key}-{z.key} has no distance",
            "Fill it in, or give --default-km (GNPy assumes 80).",
        )
    return default_km


def _report_kinds(raw: RawNetwork, kinds: dict[str, str], in_line: Mapping[str, object]) -> None:
    if in_line:
        raw.notes.append(f"in-line sites are joined into the spans between ROADMs: {listed(in_line)}.")
    if untyped := [city for city in in_line if kinds[city] not in _IN_LINE]:
        raw.warnings.append(
            f"sites with two cables and no Type are amplifiers, as in GNPy: {listed(untyped)}. "
            "Write ROADM as the Type of any that is a node."
        )
    if promoted := [city for city, kind in kinds.items() if kind in _IN_LINE and city not in in_line]:
        raw.warnings.append(f"in-line sites that do not have two cables are nodes: {listed(promoted)}.")


def _add_spans(raw: RawNetwork, cables: list[_Cable], in_line: dict[str, list[_Cable]]) -> None:
    walked: set[_Cable] = set()
    unequal = []
    for first in cables:
        start = first.z if first.a in in_line else first.a
        if first in walked or start in in_line:
            continue
        site, cable, there_km, back_km = start, first, 0.0, 0.0
        while True:
            walked.add(cable)
            eastward = cable.a == site
            there_km += cable.east_km if eastward else cable.west_km
            back_km += cable.west_km if eastward else cable.east_km
            site = cable.z if eastward else cable.a
            if site not in in_line:
                break
            cable = next(other for other in in_line[site] if other != cable)
        raw.add_link(RawLink(first.place, start, site, round(max(there_km, back_km), 9)))
        if round(there_km - back_km, 6):
            unequal.append(f"{start}-{site} ({there_km:g} and {back_km:g} km)")
    if unequal:
        raw.warnings.append(f"east and west differ in length, and the longer is taken: {listed(unequal)}.")
    if stray := [f"{cable.a}-{cable.z}" for cable in cables if cable not in walked]:
        raw.warnings.append(f"dropped cables that reach no ROADM: {listed(stray)}.")


def _add_services(
    raw: RawNetwork, sheet: _Sheet, in_line: Mapping[str, object], options: InputOptions
) -> None:
    by_bandwidth = options.channel_rate is not None
    raw.amount = Amount.BIT_RATE if by_bandwidth else Amount.LIGHTPATHS
    decimals = _decimals(raw, sheet, options)
    for row in sheet.rows:
        at = sheet.grid.place_of(row)
        ends = values.ends(sheet.cell(row, "source"), sheet.cell(row, "destination"), at)
        if site := next((end for end in ends if end in in_line), None):
            raise InputError(
                at, f"a service ends at the in-line site {site!r}", "Write ROADM as that site's Type."
            )
        value = 1.0
        if by_bandwidth:
            value = values.amount(
                decimals.plain(sheet.cell(row, "pathbandwidth"), at), at, "the path bandwidth"
            )
        raw.add_traffic(RawTraffic(at, *ends, value))
    if raw.traffic and not by_bandwidth:
        raw.notes.append(
            "each service is one lightpath. --channel-rate, in Gbit/s, uses their path bandwidths."
        )
