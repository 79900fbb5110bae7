import json

import pytest

from ocalign_core.controls.control import KINDS, Controls, Needs, RelatedStep
from ocalign_core.controls.file import read_controls, write_controls
from ocalign_core.support.errors import InputError
from tests.support import DATA

SIMULATED = DATA / "controls" / "simulated.controls.json"
NEEDS = {"id": "C1", "each": "order", "kind": "needs", "step": "send", "earlier": "approve"}


def written(tmp_path, *controls, **keys):
    path = tmp_path / "own.json"
    path.write_text(json.dumps({"format": "ocalign-controls", "version": 1, "controls": controls, **keys}))
    return path


def test_every_kind_is_written_as_it_was_read(tmp_path):
    controls = read_controls(SIMULATED)
    assert {control.kind for control in controls.controls} == set(KINDS)
    write_controls(controls, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(SIMULATED.read_text())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_may_come_from_any_editor(tmp_path, encoding):
    controls = Controls((Needs(id="Prüfung", each="order", step="send", earlier=RelatedStep("approve", ("item",))),))
    write_controls(controls, path := tmp_path / "own.json")
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding)
    assert read_controls(path) == controls


def test_numbers_may_be_written_as_text_or_with_a_point(tmp_path):
    count = {
        "id": "C1",
        "each": "order",
        "kind": "count",
        "step": "pay",
        "min": 1.0,
        "max": "2",
        "where": {"a": ["01"]},
    }
    [control] = read_controls(written(tmp_path, count, version="1")).controls
    assert (control.min, control.max, control.where) == (1, 2, {"a": ("01",)})


@pytest.mark.parametrize(
    ("controls", "keys", "message"),
    [
        ([NEEDS | {"kind": "need"}], {}, "control C1: there is no kind 'need'. Did you mean 'needs'?"),
        ([NEEDS | {"earlyer": "x"}], {}, "control C1: there is no key 'earlyer'. Did you mean 'earlier'?"),
        ([NEEDS | {"step": {"step": "a", "vias": []}}], {}, "key 'step': there is no key 'vias'. Did you mean 'via'?"),
        ([NEEDS | {"kind": "deadline"}], {}, "control C1: it lacks the key 'days'"),
        ([NEEDS | {"kind": "deadline", "days": -1}], {}, "control C1, key 'days': expected a whole number >= 0"),
        ([NEEDS | {"kind": "deadline", "days": "1,5"}], {}, "key 'days': expected a number, got text"),
        ([NEEDS, NEEDS], {}, "control C1: 2 controls have this id"),
        ([NEEDS, 7], {}, "control number 2: "),
        ([NEEDS], {"system_user": []}, "Did you mean 'system_users'?"),
        ([NEEDS], {"version": 2}, "Update OCAlign"),
        ([NEEDS], {"format": "ocalign-net"}, "this is no controls file"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, controls, keys, message):
    with pytest.raises(InputError) as raised:
        read_controls(written(tmp_path, *controls, **keys))
    assert "own.json: " in str(raised.value)
    assert message in str(raised.value)
