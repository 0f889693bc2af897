"""Small GNPy topologies, equipment files, and stretches that come close to a limit."""

import json
import math
import random
from dataclasses import replace
from itertools import pairwise

from design.model.gnpy_file import GnpyFile
from tests.design.networks import network


def fiber(km, loss=0.2, kind="Fiber", **more):
    params = {"length": km, "length_units": "km", "loss_coef": loss, "con_in": 0, "con_out": 0}
    return {"type": kind, "type_variety": "SSMF", "params": params, **more}


def topology(lines):
    """From (a, b, elements) lines, one way each. The uids of the ROADMs are the nodes' ids."""
    sites = dict.fromkeys(end for line in lines for end in line[:2])
    elements, connections = [{"uid": site, "type": "Roadm"} for site in sites], []
    for number, (a, b, parts) in enumerate(lines):
        named = [{"uid": f"line {number} part {index}", **part} for index, part in enumerate(parts)]
        elements += named
        uids = [a, *(part["uid"] for part in named), b]
        connections += [{"from_node": here, "to_node": there} for here, there in pairwise(uids)]
    return {"elements": elements, "connections": connections}


def from_topology(spans, lines):
    net = network(spans, [])
    return replace(
        net, gnpy_file=GnpyFile("own.json", topology(lines), {node.id: node.id for node in net.nodes})
    )


def both_ways(spans, parts):
    return [(*ends, parts(km)) for a, b, km in spans for ends in ((a, b), (b, a))]


def equipment_file(path, change):
    """GNPy's example library, after `change` has edited it."""
    from gnpy.tools.default_edfa_config import DEFAULT_EQPT_CONFIG

    library = json.loads(DEFAULT_EQPT_CONFIG.read_bytes())
    change(library)
    path.write_text(json.dumps(library))
    return path


def near_the_limit(net, limit_db, count):
    """Of seeded random walks whose sum meets the limit, the closest: {(start, spans): summed GSNR in dB}."""
    chance, sums = random.Random(1), {}
    for _ in range(20 * count):
        start = node = chance.choice(net.nodes).id
        spans, noise = [], 0.0
        while onward := [
            span
            for span in net.spans
            if node in (span.a, span.b)
            and span.id not in spans[-1:]
            and noise + 10 ** (-span.gsnr_db / 10) <= 10 ** (-limit_db / 10)
        ]:
            span = chance.choice(onward)
            spans.append(span.id)
            noise, node = noise + 10 ** (-span.gsnr_db / 10), span.other_end(node)
        if spans:
            sums[start, tuple(spans)] = -10 * math.log10(noise)
    return dict(sorted(sums.items(), key=lambda item: item[1])[:count])
