"""GNPy's Excel workbook: sites, the two-way cables between them, and services."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import reduce
from typing import NamedTuple

from design.files.readers import values
from design.files.readers.headings import Heading, folded, heading
from design.files.readers.meaning.directions import merged
from design.files.readers.meaning.geometry import great_circle_km
from design.files.readers.meaning.names import require_distinct_keys, unknown_node
from design.files.readers.options import InputOptions
from design.files.readers.raw import Frame, Guess, RawLink, RawNetwork, RawNode, Reverse
from design.files.readers.tables.grid import HEADER_SEARCH_ROWS, Grid
from design.files.readers.tables.layout import make_table
from design.files.readers.tables.span_list import link_in
from design.files.readers.tables.table import Table
from design.files.readers.tables.workbook import add_sheet
from design.model.errors import InputError, listed

_IN_LINE = ("ila", "fused")
_SITE_ROLES = {"city": "id", "longitude": "lon", "latitude": "lat", "type": "type"}
_OWN_SHEETS = {"eqpt", "service", "roadms"}
_OWN_COLUMNS = {"lineicatt", "conin", "conout"}
_HEADER_ROW = 5


class _Sheet(NamedTuple):
    """`titles` are those of the row `header`, folded."""

    name: str
    grid: Grid
    header: int
    titles: list[str]

    def table(self, raw: RawNetwork, headings: list[Heading | None]) -> Table:
        return make_table(raw, self.grid, self.header + 1, headings, self.grid.rows[self.header].texts)


class _Cable(NamedTuple):
    """East is from the link's `a` to its `b`. `repeated` says that several rows gave it."""

    link: RawLink
    east_km: float
    west_km: float
    name: str
    repeated: bool = False


def read_gnpy_workbook(grids: Mapping[str, Grid], place: str, options: InputOptions) -> RawNetwork | None:
    """None when the sheets are not laid out as GNPy's."""
    nodes, links = _sheet(grids, "nodes", "city"), _sheet(grids, "links", "nodea", "nodez")
    if nodes is None or links is None or not _is_gnpys(grids, nodes, links):
        return None
    raw = RawNetwork(place, "a GNPy workbook", reverse=Reverse.PARALLEL_SPAN, states_parallels=True)
    sites, kinds = _sites(raw, nodes, options)
    cables = _without_duplicates(_cables(raw, links, sites, options))
    cables_at = defaultdict(list)
    for cable in cables:
        for end in cable.link.ends:
            cables_at[end].append(cable)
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
    others = {name: grid for name, grid in grids.items() if name not in (nodes.name, links.name)}
    if options.uniform is None and options.demands is None:
        _add_demands(raw, others, in_line, options)
    raw.pass_over("sheets", others)
    return raw


def _sheet(grids: Mapping[str, Grid], name: str, *needed: str) -> _Sheet | None:
    for title, grid in grids.items():
        for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS] if folded(title) == name else ()):
            if set(needed) <= set(titles := [folded(text) for text in row.texts]):
                return _Sheet(title, grid, index, titles)
    return None


def _is_gnpys(grids: Mapping[str, Grid], nodes: _Sheet, links: _Sheet) -> bool:
    """Any planner may write City, Node A and Node Z, so something that only GNPy has is needed too."""
    column = nodes.titles.index("type") if "type" in nodes.titles else None
    kinds = {values.as_text(row.cell(column)).lower() for row in nodes.grid.rows}
    return bool(
        kinds & {"roadm", *_IN_LINE}
        or _OWN_SHEETS.intersection(map(folded, grids))
        or _OWN_COLUMNS.intersection(links.titles)
        or links.titles.count("distancekm") == 2
        or (links.grid.rows[links.header].label == _HEADER_ROW and "distancekm" in links.titles)
    )


def _sites(
    raw: RawNetwork, sheet: _Sheet, options: InputOptions
) -> tuple[dict[str, RawNode], dict[str, str]]:
    table = sheet.table(
        raw, [Heading(_SITE_ROLES[title]) if title in _SITE_ROLES else None for title in sheet.titles]
    )
    table.name_unused(raw)
    decimals, sites, kinds = table.decimals(raw, options.decimal_mark), [], {}
    for row in table.rows:
        at = sheet.grid.place_of(row)
        if all(table.cell(row, role) == "" for role in table.columns):
            continue  # a remark beside the table
        city = values.name(table.cell(row, "id"), at, "the city")
        lon, lat = (decimals.plain(table.cell(row, role), at, small=True) for role in ("lon", "lat"))
        sites.append(RawNode(at, city, "", values.position(lon, lat, Frame.UNSTATED, at)))
        kinds[city] = values.as_text(table.cell(row, "type")).lower()
    require_distinct_keys(sites)
    return {site.key: site for site in sites}, kinds


def _cable_headings(sheet: _Sheet) -> list[Heading | None]:
    """The columns for east are repeated for west, of which only the distance is read."""
    headings: list[Heading | None] = []
    roles: set[str] = set()
    for title in sheet.grid.rows[sheet.header].texts:
        found = Heading("cable") if folded(title) == "cableid" else heading(title, "spans")
        if found and found.role == "length" and "length" in roles and not found.is_loose:
            found = found._replace(role="west")
        headings.append(found if found and found.role not in {*roles, "id", "weight"} else None)
        roles.add(found.role if found and not found.is_loose else "")
    return headings


def _cables(
    raw: RawNetwork, sheet: _Sheet, sites: dict[str, RawNode], options: InputOptions
) -> Iterator[_Cable]:
    table = sheet.table(raw, _cable_headings(sheet))
    table.name_unused(raw)
    decimals, estimated, west_only = table.decimals(raw, options.decimal_mark), [], []
    for row in table.rows:
        link = link_in(table, row, decimals, None)
        at, name = link.place, "-".join(link.ends)
        for end in link.ends:
            if end not in sites:
                raise unknown_node(end, at, sites, "Correct the name, or add it to the sheet Nodes.")
        west_km = values.length_km(
            decimals.plain(table.cell(row, "west"), at), at, table.heading("west").unit
        )
        if not (stated := [km for km in (link.length_km, west_km) if km is not None]):
            stated = [_estimated_km(sites[link.a], sites[link.b], at, options.default_km)]
            estimated.append(f"{name} ({stated[0]:g} km)")
        elif link.length_km is None:
            west_only.append(f"{name} ({west_km:g} km)")
        yield _Cable(link, stated[0], stated[-1], values.as_text(table.cell(row, "cable")))
    if estimated:
        raw.warnings.append(
            "cables with no distance get the great circle or `default_km`, "
            f"not GNPy's 80 km: {listed(estimated)}."
        )
    if west_only:
        raw.warnings.append(
            "cables with only a west distance get it both ways, "
            f"though GNPy takes a blank east as 80 km: {listed(west_only)}."
        )


def _without_duplicates(cables: Iterator[_Cable]) -> list[_Cable]:
    """A row is both directions. Another between the same sites is the same cable, unless it runs the same way
    and has its own Cable id or distance."""
    kept: list[_Cable] = []
    between: dict[frozenset[str], list[int]] = defaultdict(list)
    for cable in cables:
        earlier = between[frozenset(cable.link.ends)]
        for index in earlier:
            first = kept[index]
            is_reversed = first.link.ends != cable.link.ends
            if (is_reversed and not first.repeated) or first[1:4] == cable[1:4]:
                east_km, west_km = (
                    (cable.west_km, cable.east_km) if is_reversed else (cable.east_km, cable.west_km)
                )
                longer = max(first.east_km, east_km), max(first.west_km, west_km)
                kept[index] = _Cable(merged(first.link, cable.link), *longer, first.name, repeated=True)
                break
        else:
            earlier.append(len(kept))
            kept.append(cable)
    return kept


def _estimated_km(a: RawNode, z: RawNode, place: str, default_km: float | None) -> float:
    """Each cable is measured by itself, so that the stated lengths in the rest of its chain still count."""
    here, there = a.position, z.position
    if here and there and here != there and all(abs(at.x) <= 180 and abs(at.y) <= 90 for at in (here, there)):
        return great_circle_km(here.x, here.y, there.x, there.y)
    if default_km is None:
        raise InputError(
            place,
            f"the cable {a.key}-{z.key} has no distance",
            "Fill it in, or give `default_km` (GNPy assumes 80).",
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
    unequal, doubled, parallel, joined = [], [], [], set()
    for first in cables:
        start = first.link.b if first.link.a in in_line else first.link.a
        if first in walked or start in in_line:
            continue
        sites, chain, there_km, back_km = [start], [first], 0.0, 0.0
        while True:
            cable = chain[-1]
            eastward = cable.link.a == sites[-1]
            there_km += cable.east_km if eastward else cable.west_km
            back_km += cable.west_km if eastward else cable.east_km
            sites.append(cable.link.b if eastward else cable.link.a)
            if sites[-1] not in in_line:
                break
            chain.append(next(other for other in in_line[sites[-1]] if other != cable))
        walked.update(chain)
        raw.add_link(link := _span(chain, sites, round(max(there_km, back_km), 9)))
        if round(there_km - back_km, 6):
            unequal.append(f"{link.a}-{link.b} ({there_km:g} and {back_km:g} km)")
        doubled += [link.ends] * any(cable.repeated for cable in chain)
        parallel += [link.ends] * (tuple(sites) in joined)
        joined |= {tuple(sites), tuple(sites[::-1])}
    if unequal:
        raw.warnings.append(f"east and west differ in length, and the longer is taken: {listed(unequal)}.")
    if doubled:
        text = "a row is both directions, and GNPy rejects a reversed or repeated one, so these are one span each"
        raw.guesses.append(Guess(f"{text}: {listed(map('-'.join, doubled))}.", more=doubled))
    if parallel:
        text = "rows with their own Cable id or distance are parallel spans, though GNPy rejects them as duplicates"
        raw.guesses.append(Guess(f"{text}: {listed(map('-'.join, parallel))}.", fewer=parallel))
    if stray := ["-".join(cable.link.ends) for cable in cables if cable not in walked]:
        raw.warnings.append(f"dropped cables that reach no ROADM: {listed(stray)}.")


def _span(chain: list[_Cable], sites: list[str], length_km: float) -> RawLink:
    """The span that a chain of cables makes. Their noise adds up."""
    stated = [cable.link.gsnr_db for cable in chain if cable.link.gsnr_db is not None]
    gsnr_db = -10 * math.log10(sum(10 ** (-db / 10) for db in stated)) if len(stated) == len(chain) else None
    link = reduce(merged, (cable.link for cable in chain))
    return link._replace(a=sites[0], b=sites[-1], length_km=length_km, gsnr_db=gsnr_db)


def _add_demands(
    raw: RawNetwork, grids: dict[str, Grid], in_line: Mapping[str, object], options: InputOptions
) -> None:
    add_sheet(raw, grids, "demands", options)
    demands = raw.tables.get("demands")
    if demands and not demands.traffic:
        del raw.tables["demands"]  # the template has the sheet, with only its header
    for traffic in demands.traffic if demands else ():
        if site := next((end for end in (traffic.a, traffic.b) if end in in_line), None):
            raise InputError(
                traffic.place,
                f"a service ends at the in-line site {site!r}",
                "Write ROADM as that site's Type.",
            )
