"""The id and the fibre pairs of each span."""

from collections import Counter

from design.files.readers.meaning.names import unused_name
from design.files.readers.raw import Guess, RawLink, RawNetwork
from design.model.errors import InputError, listed
from design.model.limits import MAX_SPANS, require_at_most
from design.model.network import Span


def make_spans(raw: RawNetwork, links: list[RawLink], fibers: int | None) -> tuple[Span, ...]:
    """Spans from links that have their lengths. A link with no id is named after its ends."""
    require_at_most(len(links), MAX_SPANS, "spans", raw.place)
    taken = _stated_ids(links)
    tries: Counter[str] = Counter()
    spans, parallel, joined = [], [], set()
    for link in links:
        span_id = link.id or unused_name(f"{link.a}-{link.b}", taken, tries)
        taken.add(span_id)
        spans.append(
            Span(span_id, *link.ends, float(link.length_km or 0), fibers or link.fibers, link.gsnr_db)
        )
        if (link.a, link.b) in joined:
            parallel.append((span_id, link))
        joined |= {(link.a, link.b), (link.b, link.a)}
    if parallel:
        text = f"Parallel spans are taken to fail separately: {listed(name for name, _ in parallel)}."
        # With neither an id nor a declaration, a repeat may be a slip.
        doubtful = [link.ends for _, link in parallel if not (link.id or raw.states_parallels)]
        raw.guesses.append(Guess(text, fewer=doubtful, usual=True))
    if empty := [span.id for span in spans if span.length_km == 0]:
        raw.notes.append(f"These spans are 0 km long: {listed(empty)}.")
    if fibers and any(link.fibers not in (None, fibers) for link in links):
        raw.warnings.append(f"`fibers={fibers}` replaces the fibre pairs that the file states.")
    return tuple(spans)


def stated_groups(spans: tuple[Span, ...], links: list[RawLink]) -> dict[str, tuple[str, ...]]:
    """The risk groups that the links of these spans name."""
    groups: dict[str, dict[str, None]] = {}
    for span, link in zip(spans, links, strict=True):
        for group in link.groups:
            groups.setdefault(group, {})[span.id] = None
    return {group: tuple(members) for group, members in groups.items()}


def _stated_ids(links: list[RawLink]) -> set[str]:
    ids = set()
    for link in links:
        if link.id in ids:
            raise InputError(link.place, f"another span has the id {link.id!r}", "Give each span its own id.")
        if link.id:
            ids.add(link.id)
    return ids
