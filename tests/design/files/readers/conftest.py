import pytest

from design.files.readers import InputOptions, read_network
from design.model.errors import InputError

RING = "a,b,km\nA,B,10\nB,C,20\nC,D,30\nD,A,40\n"


@pytest.fixture
def read(tmp_path):
    """Read a network from the contents of files, which `demands` and `nodes` are too."""

    def written(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    def read(content=RING, name="network", **options):
        for part in ("demands", "nodes"):
            if isinstance(options.get(part), str | bytes):
                options[part] = written(part, options[part])
        return read_network(written(name, content), InputOptions(**options))

    return read


@pytest.fixture
def refusal(read):
    """The message with which the files are refused."""

    def refusal(*content, **options):
        with pytest.raises(InputError) as caught:
            read(*content, **options)
        return str(caught.value)

    return refusal
