"""The closing part of a report: what went in, and how the result was made."""

from collections.abc import Mapping
from typing import Any

from design.model.architecture import Access, architecture_named
from design.model.configuration import Design, Summary
from design.model.errors import counted, listed
from design.model.network import Network
from design.model.timing import Timing
from reports.text import decimal, duration, gap_text, whole

Facts = list[tuple[str, str]]

_SHOWN_APART = ("inputs", "options", "input_options", "notes")
_TIMING_NAMES = {
    "detection_ms": "Detection",
    "hold_off_ms": "Hold-off",
    "switch_ms": "Switching",
    "tuning_ms": "Converter tuning",
    "wait_to_restore_ms": "Wait to restore",
    "budget_ms": "Budget",
}

_ACCESS_IN_WORDS = {
    Access.NEVER: "No converters: a lightpath can use only a cycle on its own wavelength.",
    Access.IF_REQUIRED: "Lightpaths and cycles keep one wavelength. Converters join them if they differ.",
    Access.ALWAYS: "Lightpaths and cycles keep one wavelength. Every restored lightpath takes converters.",
    Access.SECOND_ARC: "Lightpaths keep one wavelength. Cycles are converted at every node.",
    Access.HELD: "Lightpaths and cycles are converted at every node.",
}


def architecture_in_words(name: str) -> str:
    return _ACCESS_IN_WORDS[architecture_named(name).access]


def network_facts(network: Network) -> Facts:
    facts = [
        ("Source", network.name or "not recorded"),
        ("Nodes", whole(len(network.nodes))),
        (
            "Spans",
            f"{len(network.spans):,} ({whole(sum(span.length_km for span in network.spans))} km)",
        ),
        ("Lightpaths wanted", whole(sum(demand.lightpaths for demand in network.demands))),
        ("Wavelengths per fibre", whole(network.wavelengths)),
    ]
    if fibers := [span.fibers for span in network.spans if span.fibers is not None]:
        facts.append(("Fibre pairs per span", " to ".join(map(whole, sorted({min(fibers), max(fibers)})))))
    return facts


def timing_facts(timing: Timing) -> Facts:
    """The figures in force. One that is still the default is marked, since nobody may have checked it."""

    def mark(key: str) -> str:
        return " (default)" if getattr(timing, key) == getattr(Timing(), key) else ""

    facts = [
        ("Fibre delay", f"{decimal(timing.fiber_us_per_km)} \N{MICRO SIGN}s/km{mark('fiber_us_per_km')}")
    ]
    facts += [(name, duration(getattr(timing, key)) + mark(key)) for key, name in _TIMING_NAMES.items()]
    for node, own in timing.nodes.items():
        figures = (f"{_TIMING_NAMES[key].lower()} {duration(value)}" for key, value in own.items())
        facts.append((f"At {node}", ", ".join(figures)))
    return facts


def assumes_equipment(timing: Timing) -> bool:
    return timing.switch_ms == Timing().switch_ms or timing.tuning_ms == Timing().tuning_ms


def claim_facts(claim: Summary) -> Facts:
    facts: Facts = [("Status", claim.status)] if claim.status else []
    if claim.lower_bound is not None and claim.gap is not None:
        facts += [("Lower bound", decimal(claim.lower_bound)), ("Gap", gap_text(claim.gap))]
    return facts


def provenance_facts(provenance: Mapping[str, Any]) -> Facts:
    """The solver, the method and whatever else is recorded. A file from elsewhere may hold any JSON here."""
    return _facts({key: value for key, value in provenance.items() if key not in _SHOWN_APART})


def input_facts(provenance: Mapping[str, Any]) -> Facts:
    return _part(provenance, "inputs")


def option_facts(provenance: Mapping[str, Any]) -> Facts:
    return _part(provenance, "options") + _part(provenance, "input_options")


def notes(network: Network, provenance: Mapping[str, Any]) -> list[str]:
    stated = provenance.get("notes") or []
    sentences = stated if isinstance(stated, list | tuple) else [stated]
    return list(dict.fromkeys([*network.notes, *map(_in_words, sentences)]))


def not_carried(design: Design) -> list[str]:
    """A sentence on the demands that the design leaves out, if there are any."""
    if not design.uncarried:
        return []
    pairs = listed(f"{demand.a} to {demand.b}" for demand in design.uncarried)
    return [f"Not carried: no route joins the ends of {counted(len(design.uncarried), 'demand')} ({pairs})."]


def _part(provenance: Mapping[str, Any], key: str) -> Facts:
    part = provenance.get(key)
    return _facts(part if isinstance(part, Mapping) else {key: part})


def _facts(values: Mapping[str, Any]) -> Facts:
    return [(_heading(key), _in_words(value)) for key, value in values.items() if value is not None]


def _heading(key: str) -> str:
    if key == "pcycle":
        return "Designed by pcycle"
    name, _, unit = key.rpartition("_")
    words = f"{name} ({unit})" if name and unit in ("s", "ms", "km") else key
    return (words[:1].upper() + words[1:]).replace("_", " ")


def _in_words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.12g}"
    if isinstance(value, Mapping):
        if "name" in value:
            rest = _in_words({key: item for key, item in value.items() if key != "name"})
            return f"{value['name']} ({rest})" if rest else str(value["name"])
        return ", ".join(f"{key} {_in_words(item)}" for key, item in value.items() if item not in (None, {}))
    if isinstance(value, list | tuple):
        return ", ".join(map(_in_words, value))
    return str(value)
