import pytest

from ocalign_core import align_log
from tests.run.support import LOG, NET


@pytest.fixture(scope="package")
def expected():
    alignments = align_log(LOG, NET)
    assert [alignment.cost for alignment in alignments] == [0, 1, 1, 1, 0] * 20
    return alignments
