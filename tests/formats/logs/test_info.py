import json
from argparse import ArgumentParser

import pytest

from ocalign_core.cli import info
from ocalign_core.cli.log_options import log_from
from ocalign_core.support.errors import InputError
from tests.formats.logs.support import event, ocel

TABLE = "Activity,Date,Order\nCreate,2024-01-15,o1\nPay,,o1\n"


def arguments(*words):
    info.add_arguments(parser := ArgumentParser())
    return parser.parse_args([str(word) for word in words])


def test_json_has_the_counts_as_read_and_the_account(saved, capsys):
    assert info.run(arguments(saved(ocel(event(objects=["c1", "ghost"]), objects=["c1", "c2"])), "--json")) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["events"], facts["objects"], facts["links"], facts["activities"]) == (1, 2, 2, {"wash": 1})
    assert [own["examples"] for own in facts["remarks"]] == [["e1 → ghost"], ["c2"]]


def test_the_summary_says_which_mapping_was_used_and_what_was_dropped(saved, capsys):
    info.run(arguments(saved(TABLE)))
    text = capsys.readouterr().out
    assert "order from “Order”" in text and "2 rows read: 1 kept, 0 merged, 1 dropped" in text
    assert "1 row dropped: no time (row 3)" in text


def test_other_commands_are_told_the_same_on_standard_error(saved, capsys):
    assert log_from(arguments(saved(TABLE)), ["ORDER"]).object_types == {"o1": "ORDER"}
    out, err = capsys.readouterr()
    assert not out and "mapping used" in err and "no time (row 3)" in err


def test_a_proposal_can_be_saved_corrected_and_used(saved, tmp_path, capsys):
    log, path = saved("what,when,cup,tray\nwash,01/02/2024,blue,left\n"), tmp_path / "mapping.json"
    assert info.run(arguments(log, "--save-mapping", path, "--date-order", "dmy")) == 0
    assert "Correct it" in capsys.readouterr().err
    proposal = json.loads(path.read_text(encoding="utf-8"))
    path.write_text(json.dumps(proposal | {"objects": [{"column": "cup"}]}), encoding="utf-8")
    info.run(arguments(log, "--mapping", path, "--json"))
    facts = json.loads(capsys.readouterr().out)
    assert (facts["object_types"], facts["first_time"][:10]) == ({"cup": 1}, "2024-02-01")


def test_a_mapping_never_overwrites_the_log(saved):
    with pytest.raises(InputError, match="overwrite"):
        info.run(arguments(log := saved(TABLE), "--save-mapping", log))
    assert log.read_text(encoding="utf-8") == TABLE
