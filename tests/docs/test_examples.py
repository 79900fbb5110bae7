"""Runs the manual's examples, in a folder that holds the files which they name."""

import doctest
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
import xlsxwriter

import ocalign_core
from ocalign_core import align_log, read_log, read_net, split_log, write_net, write_results
from ocalign_core.cli import COMMANDS, main
from ocalign_core.formats.costs import read_costs
from tests.formats.nets.bpmn.support import flows, write_bpmn
from tests.run.support import local_cluster
from tests.support import PACKAGING, make_log, make_net

DOCS = Path(__file__).parents[2] / "docs"
PAGES = ("command-line", "python-api", "nets", "net-formats", "log-formats")
FLAG = re.compile(r"--[a-z][a-z-]*")
SCHEDULER = "tcp://HOST:8786"
NET = make_net("place: o0>oZ i0>i1*", "pick: i1>iZ")


def text_of(page):
    return (DOCS / f"{page}.md").read_text(encoding="utf-8")


def blocks(language, *pages):
    fence = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [block for page in pages or PAGES for block in fence.findall(text_of(page))]


def last_line(block):
    return block.splitlines()[-1].strip()


@pytest.fixture(scope="module")
def scheduler():
    with local_cluster() as client:
        yield client.scheduler.address


@pytest.fixture
def example(request):
    """The block, with the address of our own cluster in place of the manual's."""
    block = request.param
    return block.replace(SCHEDULER, request.getfixturevalue("scheduler")) if SCHEDULER in block else block


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(PACKAGING, tmp_path / "examples"))
    write_net(NET, "policy.json")
    write_net(make_net("pay: o0>oZ"), "policy.pnml")
    write_bpmn(Path("order.bpmn"), flows("start place end"))
    write_bpmn(Path("item.bpmn"), flows("start place pick end"))
    pool = '<collaboration><participant name="Customer" processRef="main"/></collaboration>'
    write_bpmn(Path("shop.bpmn"), flows("start place end"), pool)
    rows = [("place", "25/03/2024", "4500", "10;20"), ("pick", "26/03/2024", "4500", "10")]
    with xlsxwriter.Workbook("export.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for n, row in enumerate([("Activity", "Date", "Order No.", "Item No."), *rows]):
            sheet.write_row(n, 0, row)
    Path("orders.json").write_text(
        "ocel:eid,ocel:activity,ocel:timestamp,ocel:type:order,ocel:type:item\n"
        "e1,place,2024-01-01,['o1'],['i1']\ne2,pick,2024-01-02,,['i1']\n",
        encoding="utf-8",
    )


def run(command):
    program, *arguments = shlex.split(command)
    assert (program, main(arguments)) == ("ocalign", 0)


@pytest.mark.parametrize("example", blocks("sh"), ids=last_line, indirect=True)
def test_commands_succeed(example):
    for command in example.splitlines():
        run(command)


@pytest.mark.parametrize("session", blocks("console"), ids=lambda block: block.splitlines()[0])
def test_commands_print_what_the_manual_shows(session, capsys):
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", session, re.MULTILINE):
        run(command)
        printed = capsys.readouterr().out
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


@pytest.mark.parametrize("example", blocks("py"), ids=last_line, indirect=True)
def test_scripts_run_with_public_names_only(example):
    assert "ocalign_core." not in example
    exec(example, {"__name__": "__main__"})


def test_the_python_session_gives_what_the_manual_shows():
    session = doctest.DocTestParser().get_doctest("\n".join(blocks("pycon", "python-api")), {}, "python-api", None, 0)
    failed, attempted = doctest.DocTestRunner().run(session)
    assert (failed, attempted > 10) == (0, True)


def test_both_costs_files_say_the_same():
    for text in (*blocks("csv", "command-line"), blocks("json", "command-line")[0]):
        Path("costs").write_text(text, encoding="utf-8")
        assert read_costs("costs") == ({"add sample": 2, "setup box": 3}, {"add sample": 5, "setup box": 3})


def test_the_results_file_is_a_real_one():
    log = make_log("place: o1 i1")
    write_results(split_log(log, NET).executions, align_log(log, NET), "results.json")
    assert json.loads(Path("results.json").read_bytes()) == json.loads(blocks("json", "command-line")[1])


def test_the_net_and_the_mapping_can_be_read():
    Path("shown.json").write_text(blocks("json", "net-formats")[0], encoding="utf-8")
    assert read_net("shown.json").activities == ("Pay",)
    Path("mapping.json").write_text(blocks("json", "log-formats")[0], encoding="utf-8")
    assert read_log("export.xlsx", mapping="mapping.json").events[0].objects == ("4500", "4500/10", "4500/20")


def test_the_recipe_makes_a_log_of_its_tables():
    Path("tables").mkdir()
    Path("tables/orders.csv").write_text("No,Vendor\n4500,V1\n", encoding="utf-8")
    Path("tables/receipts.csv").write_text("No,Date\n7,2024-03-25\n", encoding="utf-8")
    Path("tables/lines.csv").write_text("Receipt,Order,Qty\n7,4500,2\n7,4500,3\n", encoding="utf-8")
    Path("recipe.json").write_text(blocks("json", "tables")[0], encoding="utf-8")
    log = read_log("tables", recipe="recipe.json")
    assert [(event.activity, event.objects) for event in log.events] == [("Receive goods", ("4500",))]
    assert [(own.name, own.value) for own in log.object_attributes["4500"]] == [("received", 5)]


def help_of(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    return capsys.readouterr().out


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_is_in_the_manual_and_its_help_explains_every_flag(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "500")
    usage, _, entries = help_of(command, capsys).partition("\n\n")
    explained = re.findall(r"^  (--[a-z-]+).*(?:  |\n {3,})\S", entries, re.MULTILINE)
    assert f"ocalign {command}" in text_of("command-line")
    assert set(FLAG.findall(usage)) == set(explained)


def test_every_flag_that_the_manual_names_exists(capsys):
    known = {flag for command in COMMANDS for flag in FLAG.findall(help_of(command, capsys))}
    named = {flag for page in (*PAGES, "tables", "controls", "window") for flag in FLAG.findall(text_of(page))}
    assert named - known == {"--export"}  # of ocalign-gui


def test_help_explains_every_public_name():
    public = (getattr(ocalign_core, name) for name in ocalign_core.__all__)
    assert [each.__name__ for each in public if callable(each) and not each.__doc__] == []


def test_every_public_name_and_field_is_in_the_manual():
    fields = {
        field
        for name in ocalign_core.__all__
        for field in getattr(getattr(ocalign_core, name), "__struct_fields__", ())
    }
    words = set(re.findall(r"\w+", " ".join(re.findall("`([^`\n]+)`", text_of("python-api")))))
    assert {*ocalign_core.__all__, *fields} - words == set()
