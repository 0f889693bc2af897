"""What people call their columns and attributes."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from design.files.readers.raw import Part
from design.files.readers.values import KM_PER_UNIT, gbps_per_unit

_LOOSE = 1000


class Heading(NamedTuple):
    """The role of a column. Of two columns with one role, the lower `rank` is the better."""

    role: str
    rank: int = 0
    unit: str = ""

    @property
    def is_loose(self) -> bool:
        """The heading is not known as a whole, and only has a known word in it."""
        return self.rank >= _LOOSE


def _words(text: str) -> list[str]:
    return text.split()


_THINGS = _words(
    "node site city station location end endpoint side pop name id nodeid nodename siteid sitename"
)
_END_WORDS = {
    "a": _words("a source src from origin orig start ingress origem origen origine quelle von 1"),
    "b": _words("b z target tgt dst dest destination to egress sink destino destinazione ziel nach 2"),
}
_ONLY_ALONE = {"a": _words("u s i de van desde"), "b": _words("end v t d j para vers naar hasta")}
_ENDS = {
    role: [
        joined
        for word in words + _ONLY_ALONE[role]
        for thing in ("", *_THINGS)
        for joined in (word + thing, thing + word)
    ]
    for role, words in _END_WORDS.items()
}
_FIBERS = _words("fibers fibres fiberpairs fibrepairs pairs")
_LIGHTPATHS = _words("lightpaths wavelengths lambdas channels circuits connections")
_LENGTHS = _words(
    "length len distance dist spanlength linklength fiberlength fibrelength routelength cablelength "
    "spandistance linkdistance fiberdistance fibredistance lange laenge entfernung distanz longueur "
    "distancia longitud comprimento distanza lunghezza afstand lengte"
)
_RATE_UNITS = _words("gbps gbs gbit gbits gb g mbps mbs mbit mbits tbps tbs tbit tbits kbps bps")
_AMOUNTS = _words(
    "demand demands traffic value demandvalue amount volume count quantity qty units load n weight"
)
_RATES = _words("bandwidth bw bitrate rate datarate capacity throughput")
_GROUPS = _words("group riskgroup sharedriskgroup sharedrisklinkgroup srlg srg risk sharedrisk duct conduit")
_SPAN_IDS = _words("spanid linkid edgeid span link edge spanname linkname")
# Beside one of these, a known word is about something else: "Loss per km", "Source port", "Demand type".
_OTHER_SUBJECTS = {
    *_words(
        "per loss db attenuation att dispersion pmd cost price delay latency speed time date year ms us ps ns"
    ),
    *_words("max min limit reach error type class status priority port interface slot owner key index flag"),
    *_words("cm mm nm shape hops slack queue buffer packet prefix probability prob spacing power unit units"),
}
_COORDINATES = {*_words("lon lng longitude lat latitude x y km")}
_NODE_WORDS = {
    "lon": "lon",
    "lng": "lon",
    "longitude": "lon",
    "lat": "lat",
    "latitude": "lat",
    "name": "label",
}
_TOKEN = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")


def _counts(nouns: list[str]) -> list[str]:
    forms = ("{}", "n{}", "num{}", "no{}", "noof{}", "numberof{}")
    return [form.format(noun) for noun in nouns for form in forms] + [f"{noun[:-1]}count" for noun in nouns]


def _forms(nouns: list[str]) -> list[str]:
    return [noun + ending for noun in nouns for ending in ("", "s", "id", "ids", "name", "no", "number")]


def _rates(names: list[str]) -> list[str]:
    return [name + joint + unit for name in ("", *names) for joint in ("", "in") for unit in _RATE_UNITS]


_SYNONYMS: dict[Part, dict[str, list[str]]] = {
    "spans": {
        **_ENDS,
        "id": ["id", *_SPAN_IDS, "name"],
        "weight": _words("weight metric"),
        "unit": _words("unit units lengthunit lengthunits distanceunit distanceunits"),
        "fibers": _counts(_FIBERS),
        "wavelengths": _counts(_words("wavelengths lambdas channels")),
        "gsnr": _words("gsnr gsnrdb gsnrindb gsnr01nm gsnr01nmdb gsnrdb01nm spangsnr spangsnrdb"),
        "group": _forms(_GROUPS),
    },
    "nodes": {
        "id": _words("id nodeid siteid node site code"),
        "label": _words("name nodename sitename label city location"),
        "lon": _words("lon long lng longitude londeg longitudedeg longitudedegrees"),
        "lat": _words("lat latitude latdeg latitudedeg latitudedegrees"),
        "x": _words("x xcoord xcoordinate posx xpos"),
        "y": _words("y ycoord ycoordinate posy ypos"),
    },
    "demands": {
        **_ENDS,
        "lightpaths": [*_counts(_LIGHTPATHS), "lightpath"],
        "rate": _RATES + _rates(["demand", "traffic", "volume", *_RATES]),
        "amount": _AMOUNTS,
        "id": _words("id demandid name"),
    },
    "risk groups": {
        **_ENDS,
        "group": _forms(_GROUPS),
        "id": [*_SPAN_IDS, *_words("spans spanids links linkids edges member members id name")],
    },
    "lightpaths": {
        **_ENDS,
        "id": _words("id lightpathid lightpath circuitid circuit serviceid service name"),
        "route": _words("route path nodes spans links hops spanids"),
        "wavelength": _forms(_words("wavelength lambda channel wavelengthindex channelindex")),
        "regenerators": _forms(_words("regenerator regen regeneration regeneratorsite regeneratornode")),
    },
}
_RANKED_ROLES = ("id", "label")
_HEADINGS = {
    part: {
        synonym: Heading(role, rank if role in _RANKED_ROLES else 0)
        for role, synonyms in roles.items()
        for rank, synonym in enumerate(synonyms)
        if not synonym.isdigit()
    }
    for part, roles in _SYNONYMS.items()
}
_LENGTH = re.compile(
    rf"(?:(?:{'|'.join(_LENGTHS)}|span|link|fiber|fibre|route|weight)(?:in)?)?({'|'.join(KM_PER_UNIT)})"
    rf"|(?:{'|'.join(_LENGTHS)})"
)
_LENGTH_IN_BRACKETS = re.compile(r"(?:length|distance) *[(\[] *(?:in )?(\w+) *[)\]]", re.IGNORECASE)


def folded(text: str) -> str:
    """A heading without its letter case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text[:200]).casefold()))


def tokens(text: str) -> list[str]:
    """The words of a heading such as `OTDR length (km)`, `fibre_length` or `fibreLength`."""
    plain = unicodedata.normalize("NFKD", text[:200]).encode("ascii", "ignore").decode()
    return [token.lower() for token in _TOKEN.findall(plain)]


@lru_cache(maxsize=4096)
def heading(text: str, part: Part) -> Heading | None:
    """The meaning of a column heading or an attribute name in a table of this part, if it has one."""
    word = folded(text)
    if word in _HEADINGS[part]:
        return _HEADINGS[part][word]
    if part == "spans" and (length := _LENGTH.fullmatch(word) or _LENGTH_IN_BRACKETS.fullmatch(text)):
        unit = length[1] or ""
        return Heading("length", 0 if unit.startswith("k") else 1 if unit else 2, unit)
    return _loose_heading(text, part)


def known_roles(titles: Iterable[str], part: Part) -> set[str]:
    """The roles of the titles that are known as a whole."""
    return {found.role for title in titles if (found := heading(title, part)) and not found.is_loose}


def length_heading(text: str) -> Heading:
    """The heading of what is known to be a length, with the unit that its words name."""
    return Heading("length", 0, next((word for word in reversed(tokens(text)) if word in KM_PER_UNIT), ""))


def could_be_length(text: str) -> bool:
    """Whether numbers under this name, which has no known meaning, are worth suggesting as lengths."""
    words = set(tokens(text)) - {"cost"}
    if words.intersection(_LENGTHS):
        return True
    return not words & {*_OTHER_SUBJECTS, *_RATES, "id"} and gbps_per_unit(text) is None


def _loose_heading(text: str, part: Part) -> Heading | None:
    """The meaning of a few words of which one is known."""
    ordered = tokens(text)
    words = set(ordered)
    if not 0 < len(ordered) <= 7 or ordered[0].isdecimal() or (len(ordered) == 1 and text.isascii()):
        return None
    if part == "nodes":
        return next((Heading(role, _LOOSE) for word, role in _NODE_WORDS.items() if word in words), None)
    if words & _OTHER_SUBJECTS - ({"per"} if part == "demands" else set()):
        return None
    ends = [role for role, known in _END_WORDS.items() if words.intersection(known)]
    if part == "spans" and not re.search(r"/ ?k?m\b", text):
        unit = length_heading(text).unit
        # Heights and depths are in metres and feet too, and "Start km" is a place along a route.
        in_route_unit = KM_PER_UNIT.get(unit, 0) >= 1 and not (ends or "end" in words)
        if words.intersection(_LENGTHS) or in_route_unit:
            return Heading("length", _LOOSE + (0 if unit.startswith("k") else 1 if unit else 2), unit)
    if part == "demands" and not words & {"id", "name"}:
        if gbps_per_unit(text) or words.intersection(_RATES):
            return Heading("rate", _LOOSE)
        if words.intersection(_LIGHTPATHS) or words & {"demand", "demands", "traffic"}:
            return Heading("lightpaths" if words.intersection(_LIGHTPATHS) else "amount", _LOOSE)
    if len(ends) == 1 and len(ordered) <= 4 and not words & _COORDINATES:
        return Heading(ends[0], _LOOSE + (not words.intersection(_THINGS)))
    wanted = ("group",) if part == "risk groups" else ("regenerators", "wavelength", "route", "id")
    if part in ("risk groups", "lightpaths"):
        return next((Heading(role, _LOOSE) for role in wanted if words & {*_SYNONYMS[part][role]}), None)
    return None
