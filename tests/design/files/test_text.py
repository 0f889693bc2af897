import pytest

from design.files.text import decode, read_text
from design.model.errors import InputError


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding):
    (tmp_path / "file").write_bytes("Malmö\r\nOslo\rBergen\n".encode(encoding))
    assert read_text(tmp_path / "file") == "Malmö\nOslo\nBergen\n"


def test_an_xml_declaration_is_no_guess():
    text = '<?xml version="1.0" encoding="ISO-8859-2"?><a>Łódź</a>'
    assert decode(text.encode("iso-8859-2"), "file") == (text, False)
    assert decode(text.encode("utf-8"), "file") == (text, False)


def test_a_stray_byte_does_not_garble_the_rest():
    with pytest.raises(InputError, match="line 2: a byte here is not valid UTF-8"):
        decode("Malmö, Västerås\n".encode() + b"\xe9", "file")


def test_files_that_cannot_be_read(tmp_path):
    (tmp_path / "spans.csv").write_text("x" * 11)
    assert read_text(tmp_path / "spans.csv", max_bytes=11) == "x" * 11
    for name, cause in [
        ("spans.csv", "larger than the limit"),
        ("span.csv", "mean 'spans.csv'"),
        (".", "folder"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name, max_bytes=10)
