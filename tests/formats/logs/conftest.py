import pytest

from ocalign_core.formats.logs import read_log
from ocalign_core.support.errors import InputError


@pytest.fixture
def saved(tmp_path):
    """`saved(content)` writes a file whose name says nothing of its format."""

    def save(content, name="export"):
        path = tmp_path / name
        path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda content, **options: read_log(saved(content), **options)


@pytest.fixture
def refusal(read):
    """`refusal(content)` is the message with which the content is refused. It names the file."""

    def refuse(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        assert caught.value.file.endswith("export")
        return str(caught.value).removeprefix(caught.value.file)

    return refuse
