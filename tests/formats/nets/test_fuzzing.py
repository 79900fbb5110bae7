import json
import random
import re

import pytest

from ocalign_core.formats.nets import read_net, write_net
from ocalign_core.formats.nets.pnml_writer import pnml_bytes
from ocalign_core.support.errors import InputError
from tests.formats.nets import test_pnml, test_reading, test_writing

ROUNDS = 300
PAGES = (
    f"<page>{test_pnml.PLAIN}</page>{test_pnml.final({'p': 0, 'q': 1})}",
    f'{test_pnml.CUPS}{test_pnml.STEP}<transition id="n" invisible="true"/>'
    + "".join(test_pnml.arc(*arc) for arc in (("n", "p", "nu:CUP"), ("p", "t", "c:CUP"), ("t", "q", "c:CUP"))),
)
SEEDS = [
    *(json.dumps(getattr(test_reading, name)).encode() for name in ("NATIVE", "VISUALIZER", "FLAT", "OLD_OCELESCOPE")),
    *(f"<pnml><net>{page}</net></pnml>".encode() for page in PAGES),
    pnml_bytes(test_writing.DRAWN),
]
VALUES = [b"null", b"[]", b"{}", b"true", b"-1", b"0", b"1e999", b"9" * 30, b'""', b'"p"', b'"nan"', b'"nu:"', b'" "']


def damaged(data, chance):
    """Mostly swaps whole values and elements, so that the file still parses and the damage reaches the reader."""
    for _ in range(chance.randint(1, 3)):
        parts = [found.span() for found in re.finditer(rb'"[^"]*"|<[^<>]*/>|\{[^{}]*\}|true|\d+', data)] or [(0, 0)]
        (start, end), other = chance.choice(parts), data[slice(*chance.choice(parts))]
        new = chance.choice([other, other, chance.choice(VALUES), chance.choice(VALUES), b"", chance.randbytes(2)])
        data = data[:start] + new + data[end:]
    return data


@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_a_damaged_file_gives_a_net_that_can_be_saved_or_our_own_error(tmp_path, seed):
    chance, path, nets = random.Random(seed), tmp_path / "net", 0
    for _ in range(ROUNDS):
        path.write_bytes(damaged(SEEDS[seed], chance))
        try:
            net = read_net(path)
        except InputError as error:
            assert error.file == str(path)
        else:
            nets += 1
            write_net(net, path)
            assert read_net(path) == net
    assert 0 < nets < ROUNDS
