"""What people call their columns and attributes."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from design.files.readers.raw import Part
from design.files.readers.values import LENGTH_UNITS
from design.model.errors import InputError, did_you_mean


class Heading(NamedTuple):
    """The role of a column. Of two columns with one role, the lower `rank` is the better."""

    role: str
    rank: int = 0
    unit: str = ""


def _words(text: str) -> list[str]:
    return text.split()


def _ends(words: str, marks: str) -> list[str]:
    """`source`, `source node`, `node A`, `A end` and their kin."""
    things = _words(
        "node site city station location end endpoint pop name id nodeid nodename siteid sitename"
    )
    every = _words(words) + _words(marks)
    return [
        *every,
        *(joined for word in every for thing in things for joined in (word + thing, thing + word)),
    ]


_ENDS = {
    "a": _ends("a source src from origin orig start ingress u s i von", "1"),
    "b": _ends("b z target tgt dst dest destination to end egress sink v t d j nach", "2"),
}
_FIBERS = _words("fibers fibres fiberpairs fibrepairs pairs")
_LIGHTPATHS = _words("lightpaths wavelengths lambdas channels circuits connections")
_LENGTHS = _words(
    "length len distance dist spanlength linklength fiberlength fibrelength routelength cablelength "
    "spandistance linkdistance fiberdistance fibredistance lange entfernung longueur distancia"
)
_RATE_UNITS = _words("gbps gbs gbit gbits gb g mbps mbs mbit mbits tbps tbs tbit tbits kbps bps")
_AMOUNTS = _words(
    "demand demands traffic value demandvalue amount volume count quantity qty units load n weight"
)
_RATES = _words("bandwidth bw bitrate rate datarate capacity throughput")


def _counts(nouns: list[str]) -> list[str]:
    forms = ("{}", "n{}", "num{}", "no{}", "noof{}", "numberof{}")
    return [form.format(noun) for noun in nouns for form in forms] + [f"{noun[:-1]}count" for noun in nouns]


def _rates(names: list[str]) -> list[str]:
    return [name + joint + unit for name in ("", *names) for joint in ("", "in") for unit in _RATE_UNITS]


_SYNONYMS: dict[Part, dict[str, list[str]]] = {
    "spans": {
        **_ENDS,
        "id": _words("id spanid linkid edgeid span link edge spanname linkname name"),
        "weight": _words("weight metric"),
        "unit": _words("unit units lengthunit lengthunits distanceunit distanceunits"),
        "fibers": _counts(_FIBERS),
        "wavelengths": _counts(_words("wavelengths lambdas channels")),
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
    rf"(?:(?:{'|'.join(_LENGTHS)}|span|link|fiber|fibre|route|weight)(?:in)?)?({'|'.join(LENGTH_UNITS)})"
    rf"|(?:{'|'.join(_LENGTHS)})"
)
_LENGTH_IN_BRACKETS = re.compile(r"(?:length|distance) *[(\[] *(?:in )?(\w+) *[)\]]", re.IGNORECASE)


def folded(text: str) -> str:
    """A heading without its letter case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text[:200]).casefold()))


@lru_cache(maxsize=4096)
def heading(text: str, part: Part) -> Heading | None:
    """The meaning of a column heading or an attribute name in a table of this part, if it has one."""
    word = folded(text)
    if word in _HEADINGS[part] or part != "spans":
        return _HEADINGS[part].get(word)
    if length := _LENGTH.fullmatch(word) or _LENGTH_IN_BRACKETS.fullmatch(text):
        unit = length[1] or ""
        return Heading("length", 0 if unit.startswith("k") else 1 if unit else 2, unit)
    return None


def stated_columns(columns: str) -> list[Heading | None]:
    """The meaning of `--columns`."""
    example = "Name each column in order, as in id,a,b,km, with - or skip for one to pass over."
    if not isinstance(columns, str):
        raise InputError("--columns", "the names are not one piece of text", example)
    headings = []
    for word in map(str.strip, columns.split(",")):
        found = heading(word, "spans")
        if found is None and word.lower() not in ("", "-", "_", "skip"):
            hint = did_you_mean(
                word, ("id", "a", "b", "km", "length", "miles", "fibers", "wavelengths", "skip")
            )
            raise InputError("--columns", f"{word!r} is not a column of a table of spans", hint + example)
        headings.append(Heading("length") if found and found.role == "weight" else found)
    roles = [found.role for found in headings if found]
    if not {"a", "b"} <= set(roles) or len(set(roles)) < len(roles):
        raise InputError("--columns", "a and b are needed, and no column may be named twice", example)
    return headings
