"""Whatever is done to a file, it reads as a sound network or is refused with a message."""

import json
import math
import re
import struct
import zipfile
from io import BytesIO
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from design.model.errors import InputError
from tests.design.files.readers import samples
from tests.design.files.readers.samples import FILES

MATRIX = ",Zürich,Bern,Basel\nZürich,0,1,2\nBern,1,0,3\nBasel,2,3,0\n"
FAULTS = Path(__file__).parent / "faults"
NETWORKS = FILES | {
    "matrix.csv": MATRIX,
    **{name: (FAULTS / name).read_text() for name in ("matrix-bare.txt", "ofds.geojson", "gnpy-api.json")},
}
AWKWARD = [
    *("", " ", "\n", "\0", ",", ";", "\t", "#", '"', "[", "]", "{", "}", "(", ")", "<", ">", "&", "\\ud800"),
    *(
        "-1",
        "0",
        "1e999",
        "nan",
        "9" * 5000,
        "1,5",
        "1.234",
        "²",
        "٣",
        "null",
        "true",
        "[]",
        "{}",
        "a",
        "b",
        "Bern",
    ),
]
JSON_VALUES = [
    None,
    True,
    -1,
    10**400,
    0.5,
    "",
    "\ud800",
    "Fiber",
    "Roadm",
    [],
    [None],
    [[1], 2],
    {},
    {"a": 1},
]

repeatedly = settings(
    max_examples=settings().max_examples // 2, suppress_health_check=list(HealthCheck), parent=settings()
)
options = st.fixed_dictionaries({}, optional={"default_km": st.just(5), "channel_rate": st.just(2.5)})


def check(read, *content, **options):
    try:
        network = read(*content, **options)
    except InputError as error:
        assert error.place and error.cause and error.remedy.endswith((".", "?"))
        return
    nodes = {node.id for node in network.nodes}
    assert len(nodes) == len(network.nodes)
    assert len(network.span_by_id) == len(network.spans) > 0
    assert all(0 <= span.length_km < math.inf for span in network.spans)
    assert all(len({joined.a, joined.b} & nodes) == 2 for joined in network.spans + network.demands)
    assert len({frozenset((demand.a, demand.b)) for demand in network.demands}) == len(network.demands)
    assert all(type(demand.lightpaths) is int and demand.lightpaths > 0 for demand in network.demands)
    assert " ".join([*nodes, *network.span_by_id, *network.notes, *network.warnings]).encode()


def mangled_text(text, random):
    pieces = re.findall(random.choice([r"[\w.]+|\W", r".*\n?", r'"[^"]*"|[^"]+|"']), text)
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(pieces) + 1)
        removed = random.choice([0, 1, 1, 1, 1, 3, len(pieces)])
        pieces[at : at + removed] = [random.choice(random.choice([AWKWARD, pieces or AWKWARD]))]
    return "".join(pieces)


def mangled_bytes(content, random):
    data = bytearray(content)
    for _ in range(random.randint(1, 4)):
        data[random.randrange(len(data))] = random.randrange(256)
    return bytes(data[: random.choice([len(data), len(data), random.randrange(len(data))])])


def mangled_workbook(content, random):
    with zipfile.ZipFile(BytesIO(content)) as source, zipfile.ZipFile(saved := BytesIO(), "w") as target:
        victim = random.choice(source.namelist())
        for name in source.namelist():
            text = source.read(name).decode()
            target.writestr(name, mangled_text(text, random) if name == victim else text)
    return saved.getvalue()


def mangled(content, random):
    if random.random() < 0.2:
        return mangled_bytes(content if isinstance(content, bytes) else content.encode(), random)
    return mangled_text(content, random) if isinstance(content, str) else mangled_workbook(content, random)


@pytest.mark.parametrize("name", NETWORKS)
@repeatedly
@given(random=st.randoms(use_true_random=True), options=options)
def test_a_mangled_network(read, name, random, options):
    check(read, mangled(NETWORKS[name], random), name=name, **options)


@pytest.mark.parametrize(
    ("part", "content"),
    [
        ("nodes", samples.delimited(samples.NODE_ROWS)),
        ("demands", samples.delimited(samples.DEMAND_ROWS, ";")),
        ("demands", MATRIX),
        ("demands", "0 1 2 3\n1 0 1 2\n2 1 0 1\n3 2 1 0\n"),
        ("demands", re.sub(r'name="\w+"', 'name="Node 1"', FILES["old.n2p"])),
    ],
    ids=["nodes", "list", "matrix", "bare matrix", "traffic"],
)
@repeatedly
@given(random=st.randoms(use_true_random=True), network=st.sampled_from(["spans.csv", "graph.gml"]))
def test_mangled_nodes_and_demands(read, part, content, random, network):
    check(read, FILES[network], **{part: mangled(content, random)})


@pytest.mark.parametrize("name", ["node-link.json", "gnpy.json", "ofds.geojson"])
@repeatedly
@given(random=st.randoms(use_true_random=True), options=options)
def test_json_with_a_value_of_the_wrong_kind(read, name, random, options):
    parent = document = json.loads(NETWORKS[name])
    while True:
        key = random.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        if not (parent[key] and isinstance(parent[key], list | dict)) or random.random() < 0.2:
            break
        parent = parent[key]
    parent[key] = random.choice(JSON_VALUES)
    check(read, json.dumps(document), **options)


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["gnpy", "plain"])
@repeatedly
@given(random=st.randoms(use_true_random=True), options=options)
def test_a_workbook_with_a_wrong_cell(read, layout, random, options):
    plain = {"X": samples.SPAN_ROWS, "Y": samples.NODE_ROWS, "Z": samples.DEMAND_ROWS}
    sheets = samples.gnpy_sheets() if layout == "gnpy" else plain
    sheets = {name: [list(row) for row in rows] for name, rows in sheets.items()}
    row = random.choice(random.choice(list(sheets.values())))
    row[random.randrange(len(row))] = random.choice(
        [None, True, -1, 0.5, "Frick", "Bern", "ILA", "#REF!", "=A1"]
    )
    check(read, samples.workbook(**sheets), **options)


@repeatedly
@given(random=st.randoms(use_true_random=True))
def test_a_mangled_old_workbook(read, public_files, random):
    check(
        read, mangled_bytes((public_files / "gnpy-excel/juniperTopologyExampleV2J.xls").read_bytes(), random)
    )


def test_an_old_workbook_whose_sectors_form_a_loop(refusal, public_files):
    data = bytearray((public_files / "gnpy-excel/juniperTopologyExampleV2J.xls").read_bytes())
    (short_sector_table,) = struct.unpack_from("<i", data, 60)
    struct.pack_into("<i", data, 512 * (short_sector_table + 1), 0)  # short sector 0 leads to itself
    struct.pack_into("<ii", data, data.index("Workbook".encode("utf-16-le")) + 116, 0, 100)
    assert "its sectors form a loop" in refusal(bytes(data))
