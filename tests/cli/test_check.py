import csv
import gzip
import json
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

from ocalign_core.cli import main
from tests.audit.support import SAMPLE
from tests.support import DATA

SIMULATED = DATA / "controls"
MANUAL = (Path(__file__).parents[2] / "docs" / "controls.md").read_text(encoding="utf-8")


def check(*arguments):
    return main(["check", *map(str, arguments)])


def test_the_three_outputs_agree_with_the_known_outcomes(tmp_path, capsys):
    outputs = [part for kind in ("json", "xlsx", "csv") for part in (f"--{kind}", tmp_path / f"out.{kind}")]
    assert check(SIMULATED / "simulated.json.gz", "--controls", SIMULATED / "simulated.controls.json", *outputs) == 0
    expected = json.loads(gzip.decompress((SIMULATED / "simulated.expected.json.gz").read_bytes()))
    written = json.loads((tmp_path / "out.json").read_bytes())["controls"]
    assert {c["id"]: {key: c[key] for key in expected[c["id"]]} for c in written} == expected
    violations = sum(len(outcomes["violated"]) for outcomes in expected.values())
    assert f"16 controls: 16 violated. {violations} findings in all." in capsys.readouterr().out
    with open(tmp_path / "out.csv", encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == violations
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    outcomes = ("passed", "violated", "not_testable", "open", "did_not_arise")
    for row, control in zip(list(workbook["Controls"].values)[1:], written, strict=True):
        assert (row[0], *row[2:8]) == (control["id"], sum(row[3:8]), *(len(control[key]) for key in outcomes))
    untested = {row[:2] for row in workbook["Untested"].values if row[2] == "Not testable"}
    assert untested == {(name, document) for name, own in expected.items() for document in own["not_testable"]}


def test_a_misspelt_step_writes_nothing(tmp_path, capsys):
    text = (SIMULATED / "simulated.controls.json").read_text().replace('"change price"', '"chnage price"')
    (controls := tmp_path / "own.json").write_text(text)
    assert check(SIMULATED / "simulated.json.gz", "--controls", controls, "--json", tmp_path / "out.json") == 2
    said = capsys.readouterr()
    assert said.err.endswith("own.json: control R4: the log has no step “chnage price”. Did you mean “change price”?\n")
    assert (said.out, (tmp_path / "out.json").exists()) == ("", False)


def test_the_controls_file_is_never_overwritten(tmp_path):
    controls = shutil.copy(SIMULATED / "simulated.controls.json", tmp_path)
    assert check(SIMULATED / "simulated.json.gz", "--controls", controls, "--json", controls) == 2


@pytest.mark.parametrize("net", [(), ("--net", "net.json", "--jobs", "1")])
def test_the_manuals_file_and_command_work(tmp_path, monkeypatch, capsys, net):
    monkeypatch.chdir(shutil.copytree(SAMPLE, tmp_path / "sample"))
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", MANUAL, re.DOTALL))
    Path("controls.json").write_text(blocks["json"], encoding="utf-8")
    assert main([*shlex.split(blocks["sh"])[1:], *net]) == 0
    assert ("Aligned" in capsys.readouterr().out) == bool(net)
    assert len(json.loads(Path("outcomes.json").read_bytes())["controls"][0]["violated"]) == 15
