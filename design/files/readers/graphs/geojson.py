"""GeoJSON: lines whose ends are named, as in the Open Fibre Data Standard, and points for the nodes."""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from design.files.readers import values
from design.files.readers.formats.json_document import JsonObject, as_object, objects
from design.files.readers.graphs.attributes import Edge, add_edges, add_node
from design.files.readers.graphs.node_link import edge_end
from design.files.readers.headings import folded, heading
from design.files.readers.meaning.geometry import great_circle_km
from design.files.readers.options import InputOptions
from design.files.readers.raw import RawNetwork, Reverse
from design.model.errors import InputError, counted

_Point = tuple[float, float]
_STRANDS = ("fibrecount", "fibercount")  # the strands in a cable, which are not the pairs in service


class _Feature(NamedTuple):
    """`paths` has one point for a Point, and the points of each part for a line."""

    place: str
    properties: JsonObject
    paths: list[list[_Point]]


def read_geojson(document: JsonObject, place: str, options: InputOptions) -> RawNetwork:
    """What a FeatureCollection says."""
    raw = RawNetwork(place, "GeoJSON", reverse=Reverse.BY_MAJORITY)
    points, lines = _features(raw, document)
    in_degrees = all(_on_earth(at) for feature in points + lines for path in feature.paths for at in path)
    sites = _Sites(points)
    edges = [Edge(line.place, *sites.ends_of(line), _attributes(raw, line)) for line in lines]
    for key, (at, attributes, position) in sites.in_use(all_points=not lines).items():
        axes = zip(("lon", "lat") if in_degrees else ("x", "y"), position or (), strict=False)
        add_node(raw, at, key, attributes | dict(axes))
    raw.pass_over("points that end no line", sites.idle() if lines else ())
    beside = {key: value for key, value in document.items() if key not in ("type", "features")}
    add_edges(raw, edges, beside, options)
    unmeasured = [
        i for i, link in enumerate(raw.links) if link.length_km is None and lines[i].paths and in_degrees
    ]
    for index in unmeasured:
        along_km = sum(great_circle_km(*a, *b) for path in lines[index].paths for a, b in pairwise(path))
        raw.links[index] = raw.links[index]._replace(length_km=round(along_km, 3))
    if unmeasured:
        raw.notes.append(f"the length is measured along the line for {counted(len(unmeasured), 'span')}.")
        raw.length_unit = ""
    return raw


class _Sites:
    """The nodes: points that a line names or ends on, and the ends that only lines name."""

    def __init__(self, points: list[_Feature]) -> None:
        self._points = points
        self._by_word: dict[str, _Feature] = {}
        for point in points:
            for word in self._words(point):
                self._by_word.setdefault(word, point)
        self._by_position = {
            point.paths[0][0]: point for point in points if point.paths and self._words(point)
        }
        self._found: dict[str, tuple[str, JsonObject, _Point | None]] = {}
        self._tips: dict[str, Counter[_Point]] = defaultdict(Counter)

    def ends_of(self, line: _Feature) -> tuple[str, str]:
        tips = (line.paths[0][0], line.paths[-1][-1]) if line.paths else (None, None)
        a, b = (self._end(line, role, tip) for role, tip in zip("ab", tips, strict=True))
        for key, own, other in ((a, tips[0], tips[1]), (b, tips[1], tips[0])):
            if own and other:  # a line may be drawn backwards, so the tip that a node's lines share wins
                self._tips[key][own] += 3
                self._tips[key][other] += 2
        return a, b

    def in_use(self, all_points: bool) -> dict[str, tuple[str, JsonObject, _Point | None]]:
        for point in self._points if all_points else ():
            self._add_point(point)
        return {
            key: (
                at,
                attributes,
                position or max(self._tips[key], key=self._tips[key].__getitem__, default=None),
            )
            for key, (at, attributes, position) in self._found.items()
        }

    def idle(self) -> list[str]:
        keys = ((self._words(point) or ["a point with no name"])[0] for point in self._points)
        return [key for key in keys if key not in self._found]

    def _end(self, line: _Feature, role: str, tip: _Point | None) -> str:
        end = edge_end(line.properties, role)
        given = dict(end) if isinstance(end, dict) else {"id": end}
        word = values.optional_name(given.get("id", given.get("name")), line.place)
        if point := self._by_word.get(word) if word else tip and self._by_position.get(tip):
            return self._add_point(point)
        if not word:
            raise InputError(
                line.place,
                "this line does not name its ends, and does not end on named points",
                "Give each line the properties start and end, with the names of its nodes.",
            )
        location = as_object(given.pop("location", None), line.place)
        position = _point(location["coordinates"], line.place) if "coordinates" in location else None
        self._found.setdefault(word, (line.place, given, position))
        return word

    def _add_point(self, point: _Feature) -> str:
        key = values.name(next(iter(self._words(point)), ""), point.place, "the point's name")
        self._found[key] = point.place, point.properties, point.paths[0][0] if point.paths else None
        return key

    @staticmethod
    def _words(point: _Feature) -> list[str]:
        ranked = sorted(
            (found.rank + 100 * (found.role == "label"), name)
            for name in point.properties
            if (found := heading(name, "nodes")) and found.role in ("id", "label")
        )
        return [
            word for _, name in ranked if (word := values.optional_name(point.properties[name], point.place))
        ]


def _features(raw: RawNetwork, document: JsonObject) -> tuple[list[_Feature], list[_Feature]]:
    points, lines = [], []
    for at, feature in objects(document, "features", raw.place):
        geometry = as_object(feature.get("geometry"), f"{at}.geometry")
        properties = as_object(feature.get("properties"), f"{at}.properties")
        if "id" in feature:
            properties = {"id": feature["id"]} | properties
        kind, given = geometry.get("type"), geometry.get("coordinates")
        if kind == "Point":
            points.append(_Feature(at, properties, [[_point(given, at)]]))
        elif kind in ("LineString", "MultiLineString"):
            parts = [given] if kind == "LineString" else _listed(given, at)
            lines.append(
                _Feature(at, properties, [[_point(one, at) for one in _listed(part, at)] for part in parts])
            )
        elif kind is None:
            (points if edge_end(properties, "a") is None else lines).append(_Feature(at, properties, []))
        else:
            raw.pass_over("geometries", [kind])
    return points, lines


def _attributes(raw: RawNetwork, line: _Feature) -> JsonObject:
    raw.pass_over("edge attributes", (name for name in line.properties if folded(name) in _STRANDS))
    return {name: value for name, value in line.properties.items() if folded(name) not in _STRANDS}


def _listed(value: object, place: str) -> list[object]:
    if not isinstance(value, list) or not value:
        raise InputError(
            place, "its coordinates are not a list of positions", "Write each as [longitude, latitude]."
        )
    return value


def _point(value: object, place: str) -> _Point:
    x, y, *_ = *_listed(value, place), None
    return values.number(x, place, "the longitude"), values.number(y, place, "the latitude")


def _on_earth(at: _Point) -> bool:
    return abs(at[0]) <= 360 and abs(at[1]) <= 90
