import pytest

from tests.design.files.readers.samples import (
    GROVE,
    GROVE_SPANS,
    GROVE_TABLE,
    delimited,
    demands_of,
    ids_of,
    lightpaths_of,
    says,
    size_of,
    spans_of,
)

TRIANGLE = [("A", "B", 1200.5), ("B", "C", 20), ("C", "A", 30)]


@pytest.mark.parametrize(
    "content",
    [
        "a;b;km\nA;B;1200,5\nB;C;20\nC;A;30",
        "a;b;km\nA;B;1.200,5\nB;C;20\nC;A;30",
        'a,b,km\nA,B,"1,200.5"\nB,C,20\nC,A,30',
        "sep=|\nA|B|KM\nA|B|1 200.5\nB|C|20\nC|A|30",
        "Plant, 2031, draft\nBy us, for us\n\nFrom;To;Length\nA;B;1200,5\n;;\nB;C;20,0\nC;A;30,0",
        " Node A , Node Z , Distance (km) ,\n A , B , 1200.5 ,\n B , C , 20 ,\n C , A , 30 ,",
        '"SOURCE" ,"TARGET" ,"length_m"\n"A" ,"B" ,1200500\n"B" ,"C" ,20000\n"C" ,"A" ,3e4',
        ",dst,remark,src,dist\n0,B,leased,A,1200.5\n1,C,,B,20\n2,A,,C,30",
        "a,b,length,unit\nA,B,1200.5,km\nB,C,20000,m\nC,A,30,",
        "a,b,length\nA,B,1200.5 km\nB,C,20000m\n# checked\na,b,length\nC,A,30",
        "# from to length (m)\nA B 1200500\nB   C 20000 # leased\nC\tA 30000",
        "A B 1200,5\nB C 20,0\nC A 30,0",
        "A\t\tB\t1200.5\nB\tC\t20\nC\tA\t\t30",
        "Plant, 2031\nA,B,1200.5\nB,C,20\nC,A,30",
        "# one link to a line\nA B 1200.5\nB C 20\nC A 30",
        "Links from north to south\nsrc dst km\nA B 1200.5\nB C 20\nC A 30",
        "```csv\na,b,km\nA,B,\uff11\uff12\uff10\uff10\uff0e\uff15\nB,C,20\nC,A,30\n```",
        "Lengths in km\nA,B,1200.5\nB,C,20\nC,A,30",
        "3 3\nA B 1200.5\nB C 20\nC A 30",
    ],
)
def test_a_table_as_people_save_it(read, content):
    assert spans_of(read(content)) == TRIANGLE


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("0,0,1\n1,0,2\n2,1,2\n3,2,3\n4,1,3", "`columns=id,a,b` or `columns=a,b,km`"),
        ("L1,A,B\nL2,B,C\nL3,C,A", "`columns=id,a,b`"),
        ("A,B,1\nB,C,2\nC,D,3\nA,D,4", "`columns=a,b,id`"),
        ("A,B,12,5\nB,C,7,5", "4 columns and no header"),
        ("A,12\nB,7", "names and numbers"),
        ("Alku,Loppu\nA,B\nB,C", "no two of the headings"),
        ("0,1,2\nA,B,10\nB,C,20", "no two of the headings"),
        ("a,b,km\nA,B,12,5", "line 2: there are 4 values for 3 columns"),
        ("link no a b km\n1 A B 5", "more words"),
        ("a,b,length,distance\nA,B,1,2", "mean the same"),
        ("a,b,length (furlongs)\nA,B,1", "unit 'furlongs' is not known"),
        ("a;b;km\nA;B;1.090\nB;C;820", "line 2: 1.090 could mean 1090"),
        ('a,b,km\nA,B,"1,090"', "`decimal=point`"),
        ('a,b,km\nA,"B,1\nB,C,2', "line 2: a quoted value is not closed"),
        ("a,b,km\nA,B,1\nC,,1", "line 3: the second end is missing"),
        ("a,b,lightpaths\nA,B,1", "a table of demands"),
        (",A,B,C\nA,0,1,2\nB,5,0,3\nC,7,9,0", "a matrix of demands"),
        ("3\n3\n1 2 10\n2 3 10", "3 links are announced, but 2 follow"),
        ("id,a,b,km\nx,A,B,1\nx,B,C,1", "line 3: another span has the id 'x'"),
        ("a,b,km,fibers\nA,B,1,0", "line 2: the number of fibers is 0"),
    ],
)
def test_what_could_be_misread_is_refused(refusal, content, cause):
    assert cause in refusal(content, default_km=1)


def test_options_settle_what_is_ambiguous(read):
    assert spans_of(read("0,0,1\n1,1,2", columns="id,a,b", default_km=3)) == [("0", "1", 3), ("1", "2", 3)]
    assert spans_of(read("Alku,Loppu,X,Y\nA,B,1,2", columns="a,b,skip,m")) == [("A", "B", 0.002)]
    assert spans_of(read("a;b;km\nA;B;1.090", decimal="comma")) == [("A", "B", 1090)]
    assert spans_of(read("a;b;km\nA;B;1.090", decimal="point")) == [("A", "B", 1.09)]
    assert spans_of(read("a,b,km\nŁódź,B,1".encode("cp1250"), encoding="cp1250")) == [("Łódź", "B", 1)]


def test_other_numbers_settle_a_doubtful_one(read):
    assert [span.length_km for span in read("a;b;km\nA;B;1.090\nB;C;2,5").spans] == [1090, 2.5]
    assert [span.length_km for span in read("a;b;km\nA;B;1.090\nB;C;2.5").spans] == [1.09, 2.5]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("a,b,km\nZürich,B,1".encode("cp1252"), "Windows-1252, which gives 'Zürich'"),
        ("a;b;km\nA;B;1,090", "1,090 is read as 1.090"),
        ("a,b,weight\nA,B,7", "'weight' is taken as km"),
        ("a,b,lenght\nA,B,7", "If 'lenght' is the length"),
        ("a,b,km\nA,B,7\n#B,C,2\nC,A,1", "comment, though it may be data: line 3"),
        ("a,b,km\nBern,B,1\nB,BERN.,1", "nearly the same"),
        ("A,B\nB,C\nC,A", "taken as a span, not as a header"),
    ],
)
def test_a_guess_is_never_silent(read, content, warning):
    assert says(read(content, default_km=1).warnings, warning)


def test_names_in_a_tab_separated_table_keep_their_spaces(read):
    network = read("a\tb\tkm\nSite 1\t2\t\n2\t3\t5\t", default_km=9)
    assert spans_of(network) == [("Site 1", "2", 9), ("2", "3", 5)]


def test_names_are_text(read):
    names = ["NA", "None", "007", "7", "x+", "nan", "1e3", "#1", "<script>", "=1+1", "[bold]", "a", "b"]
    rows = "".join(f"{a},{b},1\n" for a, b in zip(names, names[1:] + names[:1], strict=True))
    network = read("a,b,km\n" + rows, demands="a,b,lightpaths\n007,NA,1\n7,#1,2")
    assert ids_of(network.nodes) == names
    assert demands_of(network) == [("007", "NA", 1), ("7", "#1", 2)]


def test_a_table_states_ids_fibres_and_wavelengths(read):
    table = "span,a,b,km,fibre pairs,wavelengths\nnorth,A,B,1,2,40\n,B,C,1,,48"
    network = read(table)
    assert [(span.id, span.fibers) for span in network.spans] == [("north", 2), ("B-C", None)]
    assert network.wavelengths == 40
    overridden = read(table, fibers=5, wavelengths=8)
    assert ({span.fibers for span in overridden.spans}, overridden.wavelengths) == ({5}, 8)


@pytest.mark.parametrize(
    "matrix",
    [
        ",A,B,C,D\nA,0,0,2,1\nB,3,0,0,0\nC,1,0,0,4\nD,0,0,0,0",
        "Traffic\nfrom/to;d;c;b;a\nA;1;2;3;x\nB;;;-;\nC;4,0;;;\nD;;;;",
        "A B C D\nA 0 3 2 1\nB 0 0 0 0\nC 0 0 0 4\nD 0 0 0 0",
        ",A,B,C,D\nA,0\nB,3,0\nC,2,0,0\nD,1,0,4,0",
        "A,B,C,D\n0,3,2,1\n3,0,0,0\n2,0,0,4\n1,0,4,0",
        "0,3,2,1\n3,0,0,0\n2,0,0,4\n1,0,4,0",
        "A,B,3\nA,C,2\nA,D,1\nC,D,4",
        "A,B,Lightpaths\nA,B,3\nA,C,2\nA,D,1\nC,D,4",
    ],
)
def test_a_matrix_is_read_row_by_row_from_its_upper_triangle(read, matrix):
    network = read(demands=matrix, nodes="node\nA\nB\nC\nD")
    assert demands_of(network) == [("A", "B", 3), ("A", "C", 2), ("A", "D", 1), ("C", "D", 4)]


def test_a_bare_matrix_follows_numbered_nodes_in_their_numerical_order(read):
    network = read("10 1 5\n1 2 5\n2 10 5", demands="0 0 4\n0 0 0\n0 0 0")
    assert demands_of(network) == [("1", "10", 4)]


@pytest.mark.parametrize(
    ("demands", "cause"),
    [
        (",A,B,C\nA,0,1,2\nB,0,3\nC,0", "line 3: there are 2 values for 3 columns"),
        (",A,B,B\nA,0,1,2\nB,0,0,3\nC,0,0,0", "two columns for 'B'"),
        (",A,B\nA,0,-1\nB,0,0", "line 2, column 'B': the demand is negative"),
        ("0,1,1,1\n1,0,1,1\n1,1,0,1\n1,1,1,0", "does not name its nodes"),
        ("a,b,Bedarf\nA,B,3", "'Bedarf' may be"),
        ("a,b,lightpaths\nA,B,2.5", "line 2: 2.5 is not a whole number"),
        ("a,b,lightpaths\n", "no demands"),
    ],
)
def test_demands_that_could_be_misread_are_refused(refusal, demands, cause):
    assert cause in refusal(demands=demands)


def test_a_table_of_nodes_gives_order_coordinates_and_other_names(read):
    nodes = "Id;Label;Latitude;Longitude\nD;Dover;51,125;1,312\nC;;;\nB;Bath;;\nA;Ayr;55.46;355.37"
    network = read(nodes=nodes, demands="a,b\nAyr,Dover\nAyr,Dover")
    assert [(node.id, node.lat) for node in network.nodes] == [
        ("D", 51.125),
        ("C", None),
        ("B", None),
        ("A", 55.46),
    ]
    assert network.nodes[3].lon == pytest.approx(-4.63)
    assert demands_of(network) == [("A", "D", 2)]


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ("node\nA\nB\nC", "line 4: there is no node 'D'"),
        ("node\nA\nA", "line 3: the node 'A' is listed twice"),
        ("node,lat,lon\nA,-122.3,47.6", "swapped"),
        ("node,lat,east\nA,1,2", "no column for lon"),
        ("A,1,2\nB,3,4", "no header"),
    ],
)
def test_faults_in_a_table_of_nodes(refusal, nodes, cause):
    assert cause in refusal(nodes=nodes)


@pytest.mark.parametrize(
    "header",
    [
        "A-End,Z-End,Route km",
        "Source Site Name,Destination Site Name,Fibre distance [km]",
        "Standort A,Standort B,Länge (km)",
        "Site de départ,Site d'arrivée,Longueur (km)",
        "srcNode,dstNode,linkLengthKm",
        "local_node,remote_node,km",
        "起点,终点,距离(km)",
        "Da,A,Distanza (km)",
    ],
)
def test_headings_that_only_contain_a_known_word(read, header):
    assert spans_of(read(f"{header}\n{delimited(GROVE_SPANS)}")) == GROVE_SPANS


def test_a_known_word_about_something_else_is_no_heading(read):
    header = "Source Device,Source Port,Target Device,Loss (dB/km),Height (m),Start km,Length source,OTDR length (m)\n"
    rows = delimited((a, 1, b, 0.2, 3, 4, "map", km * 1000) for a, b, km in GROVE_SPANS)
    assert spans_of(read(header + rows)) == GROVE_SPANS


@pytest.mark.parametrize(
    "tail",
    [
        ",Total,1450",
        ",,1450",
        "Yhteensä,,1450",
        "Total,5 spans,1450",
        "Total km,,9\nAverage,,290",
        "Notes:\nBy OTDR",
    ],
)
def test_totals_and_remarks_are_named_and_passed_over(read, tail):
    network = read(GROVE_TABLE + tail)
    assert size_of(network) == GROVE
    assert says(network.notes, "totals or remarks: line 7")


@pytest.mark.parametrize("row", [",,77", "Elm,,77", "Ash,,"])
def test_a_span_without_its_ends_is_no_remark(refusal, row):
    assert "line 7: the" in refusal(GROVE_TABLE + row)


@pytest.mark.parametrize("units", [",,m", "-,-,[m]", "(site),(site),(in metres)"])
def test_a_row_of_units_gives_the_unit(read, units):
    rows = delimited((a, b, km * 1000) for a, b, km in GROVE_SPANS)
    assert size_of(read(f"from,to,length\n{units}\n{rows}")) == GROVE


@pytest.mark.parametrize("separator", [";", "\t", " "])
def test_names_with_commas_and_no_header(read, separator):
    assert (
        size_of(read(delimited(((f"{a},X", f"{b},X", km) for a, b, km in GROVE_SPANS), separator))) == GROVE
    )


@pytest.mark.parametrize(
    ("demands", "rate", "lightpaths"),
    [
        ("a,b,rate\nAsh,Birch,1.2T\nAsh,Cedar,2x100GbE\nBirch,Cedar,10 Gb/s", 100, 15),
        ("a,b,Traffic (Mbit/s)\nAsh,Birch,1G\nAsh,Cedar,500", 500, 3),
        ("from,to,traffic\n,,Gbit/s\nAsh,Birch,400\nAsh,Cedar,100\nTotal,,500", 100, 5),
        (",Ash,Birch\nAsh,-,400G\nBirch,400G,-", 100, 4),
        ("Origem,Destino,Required wavelengths\nAsh,Birch,3", None, 3),
    ],
)
def test_demands_with_units(read, demands, rate, lightpaths):
    assert lightpaths_of(read(GROVE_TABLE, demands=demands, channel_rate=rate)) == lightpaths


def test_units_and_totals_in_a_table_of_nodes(read):
    nodes = "site,GPS longitude,GPS latitude\n,east,north\nA,1,60\nB,2,60\nC,3,60\nD,4,60\nTotal,10,240"
    assert [node.lon for node in read(nodes=nodes).nodes] == [1, 2, 3, 4]
