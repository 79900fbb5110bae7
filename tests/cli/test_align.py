import json
import os
import shlex
import subprocess
import sys

import pytest

from ocalign_core import Alignment, Population, Settings, write_net
from ocalign_core.alignment.alignment import Move
from ocalign_core.audit.standings import standing_words
from ocalign_core.cli import main
from ocalign_core.cli.summary import summary
from tests.support import PACKAGING, at_once, make_log, make_net

SAMPLE = ["align", str(PACKAGING / "log.json"), "--net", str(PACKAGING / "net.json")]
NET = make_net("place: o0>o1 i0>i1*", "pick: i1>iZ", "pay: o1>o2", "close: o2>oZ")
MAIN = "import sys; from ocalign_core.cli import main; status = main()"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_net(NET, "net.json")
    return tmp_path


def write_log(folder, *events, make=make_log):
    log = make(*events)
    document = {
        "objects": [{"id": o, "type": kind} for o, kind in log.object_types.items()],
        "events": [
            {
                "id": e.id,
                "type": e.activity,
                "time": e.time.isoformat(),
                "relationships": [{"objectId": o} for o in e.objects],
            }
            for e in log.events
        ],
    }
    (folder / "log.json").write_text(json.dumps(document), encoding="utf-8")
    return ["align", "log.json", "--net", "net.json"]


def in_new_process(arguments, script=MAIN, **options):
    return subprocess.run([sys.executable, "-c", script, *arguments], check=True, **options)


def test_the_summary_counts_what_was_aligned_left_out_and_found(folder, capsys):
    events = "place: o1", "pay: o1", "close: o1", "place: o2", "close: o2", "pick: i1", "pack: p1"
    assert main([*write_log(folder, *events), "--missing-objects", "never"]) == 0
    out, err = capsys.readouterr()
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert lines[0] == "Aligned 6 events in 3 executions."
    assert "1 event outside the net's object types" in lines[1]
    assert {"1 conforming", "1 deviating", "1 without alignment", "1 “pay” is missing"} <= set(lines)
    assert "Total cost 1 (1 no-alignment, 2 optimal)." in lines
    assert "i1: item i1 can only start" in out
    assert "Aligning [" not in err


def test_with_only_a_results_file_the_summary_counts_moves_and_says_how_to_get_the_findings(folder, capsys):
    assert main([*write_log(folder, "place: o1", "close: o1"), "--json", "results.json"]) == 0
    assert [line.strip() for line in capsys.readouterr().out.splitlines()[-3:]] == [
        "Deviations:",
        "1  pay: expected but missing there",
        "For the findings, add --xlsx or --csv, or leave out --json.",
    ]


def test_findings_that_are_written_are_also_summed_up_in_words(folder, capsys):
    assert main([*write_log(folder, "place: o1", "close: o1", "pay: o1", "place: o2", "pay: o2"), "--csv", "f"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.partition("Findings:\n")[2].splitlines()]
    assert lines == ["1 “close” is missing", "1 “pay” after “close”"]


@pytest.mark.parametrize("event", ["PAY: o1", "pay: o1 i1"])
def test_the_option_that_a_warning_offers_settles_it(event, folder, capsys):
    arguments = write_log(folder, "place: o1 i1", "pick: i1", event, "close: o1")
    main(arguments)
    warning = capsys.readouterr().err
    assert main([*arguments, *shlex.split(warning[warning.index("--") :])]) == 0
    out, err = capsys.readouterr()
    assert "Total cost 0 " in out and not err


def test_a_project_is_not_taken_for_a_log(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["info", "audit.ocalign"])
    assert "Open it with ocalign-gui" in capsys.readouterr().err


def test_the_results_file_has_the_documented_fields(folder):
    main([*write_log(folder, "place: o1 i1", "pay: o1", "close: o1"), "--json", "out.json"])
    results = json.loads((folder / "out.json").read_bytes())
    [entry] = results["executions"]
    assert (results["format"], results["version"]) == ("ocalign-results", 1)
    wanted = {"id": "i1", "objects": ["i1", "o1"], "status": "optimal", "cost": 1, "lower_bound": 1}
    assert {key: entry[key] for key in wanted} == wanted
    assert {"kind": "model", "event": None, "transition": "t2", "activity": "pick", "objects": ["i1"]} in entry["moves"]
    assert len(entry["edges"]) == 3


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        ([], 4),
        (["--engine", "paper"], 4),
        (["--rename", "paid: card=pay"], 2),
        (["--ignore", "paid: card"], 3),
        (["--ignore", "paid: card:order", "--ignore", "pick"], 2),
        (["--open-since", "2024-01-02"], 2),
        (["--open-since", "2024-01-01T00:00-01:00"], 2),
        (["--started-before", "2024-01-02"], 3),
        (["--costs", "costs.csv"], 13),
    ],
    ids=str,
)
def test_each_option_reaches_the_engine(options, cost, folder, capsys):
    (folder / "costs.csv").write_text("activity,model\nclose,10\n", encoding="utf-8")
    assert main([*write_log(folder, "place: o1 i1", "paid: card: o1"), *options]) == 0
    assert f"Total cost {cost} " in capsys.readouterr().out


def test_a_cost_for_an_unknown_activity_is_pointed_out(folder, capsys):
    (folder / "costs.json").write_text('{"pya": 2}', encoding="utf-8")
    assert main([*write_log(folder, "place: o1"), "--costs", "costs.json"]) == 0
    assert "costs.json: neither the log nor the net has the activity 'pya'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--net", "absent.json"], "absent.json: "),
        (["--net", "leaky.json"], "leaky.json: object type 'order': its tokens grow without bound"),
        (["--net", "packages.json"], "log.json: no event has an object of the net's types (package)"),
        (["--costs", "costs.csv"], "costs.csv: line 2: a cost is a whole number"),
        (["--ignore", "pya"], "--ignore 'pya': neither the log nor the net has this activity"),
        (["--ignore", "pay:lorry"], "the object type 'lorry'"),
        (["--ignore", "place"], "log.json: every event is ignored"),
        (["--rename", "pya=pay"], "--rename 'pya=pay': write OLD=NEW"),
        (["--jobs", "0"], "jobs must be 1 or more"),
        (["--time-limit", "0"], "time limit must be more than 0"),
        (["--json", "log.json"], "log.json: this run already reads or writes that file"),
        (["--object-table", "costs.csv", "--csv", "./costs.csv"], "costs.csv: this run already reads or writes"),
        (["--json", "absent/out.json"], "absent/out.json: it cannot be written"),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_bad_input_gives_status_two_and_names_file_place_and_cause(options, message, folder, capsys):
    write_net(make_net("a: o0>o0,oZ"), "leaky.json")
    write_net(make_net("pack: p0>pZ"), "packages.json")
    (folder / "costs.csv").write_text("activity,cost\npay,free\n", encoding="utf-8")
    assert main([*write_log(folder, "place: o1"), *options]) == 2
    out, err = capsys.readouterr()
    assert message in err.splitlines()[-1]
    assert not out


def test_a_date_that_could_be_read_two_ways_is_refused(capsys):
    with pytest.raises(SystemExit, match="2"):
        main([*SAMPLE, "--open-since", "01/02/2024"])
    assert "write 2024-12-31" in capsys.readouterr().err


def test_a_terminal_gets_a_progress_bar():
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    with open(ours, "rb", buffering=0) as terminal, open(theirs, "wb") as errors:
        run = in_new_process(SAMPLE, stdout=subprocess.PIPE, stderr=errors)
        shown = b""
        errors.write(b"END")
        errors.flush()
        while not shown.endswith(b"END"):
            shown += terminal.read(4096)
    assert b"\rAligning [" + b"." * 30 + b"] 0 of 1" in shown
    assert b"\rAligning [" + b"#" * 30 + b"] 1 of 1" in shown
    assert b"Total cost 6" in run.stdout


def test_a_small_job_imports_nothing_heavy_and_starts_no_pool(folder):
    arguments = [*write_log(folder, "place: o1 i1", "close: o1"), "--json", "out.json"]
    out = in_new_process(arguments, f"{MAIN}; print(*sys.modules)", capture_output=True, text=True).stdout
    heavy = "numpy highspy networkx ocpa pandas PySide6 sqlite3 xml xlsxwriter distributed multiprocessing"
    heavy += " inspect pathlib shutil typing_extensions"
    assert "Total cost 2" in out
    assert set(out.splitlines()[-1].split()).isdisjoint(heavy.split())


def test_the_results_are_the_same_bytes_whatever_the_jobs_and_the_hash_seed(folder):
    sample = PACKAGING.parent / "purchase-to-pay"
    eager = "from ocalign_core.run import batch; batch.SAMPLE = batch.WORTH_A_POOL = -1; " + MAIN
    ties = "pay: o{0} o{0}b", "pick: i{0} i{0}b", "close: o{0} i{0}", "pick: i{0}c"
    for arguments in (
        ["align", sample / "log.json.gz", "--net", sample / "net.json"],
        write_log(folder, *(event.format(n) for n in range(20) for event in ties[n % 3 :])),
    ):
        written = set()
        for jobs in "12":
            environment = os.environ | {"PYTHONHASHSEED": jobs}
            in_new_process([*arguments, "--jobs", jobs, "--json", "out.json"], eager, env=environment)
            written.add((folder / "out.json").read_bytes())
        assert len(written) == 1


def test_any_order_counts_what_passes_only_by_a_choice_of_order(folder, capsys):
    arguments = [*write_log(folder, "place: o1", "close: o1", "pay: o1", make=at_once), "--equal-times", "any-order"]
    assert main(arguments) == 0
    assert "Total cost 0 (1 optimal).\nOrder not known for 1 document (o1)" in capsys.readouterr().out
    assert main([*arguments, "--engine", "paper"]) != 0
    assert "the paper engine needs events in one order" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("results", "total"),
    [
        ([("unsolved", None, 0)], "Total cost not known (1 unsolved)."),
        ([("optimal", 2, 2), ("unsolved", None, 5)], "Total cost not known, but at least 7 (1 optimal, 1 unsolved)."),
        ([("optimal", 0, 0), ("no-alignment",)], "Total cost not known (1 no-alignment, 1 optimal)."),
        ([("bounded", 9, 5), ("optimal", 2, 2)], "Total cost between 7 and 11 (1 bounded, 1 optimal)."),
    ],
)
def test_a_total_that_is_not_proven_is_not_stated_as_one(results, total):
    alignments = [Alignment("o1", *result) for result in results]
    assert total in summary(Population(()), Settings(), alignments, [], standing_words())


def test_deviating_moves_that_are_not_proven_are_marked():
    bounded = Alignment("o1", "bounded", 1, 0, moves=(Move("log", "e1", None, "pay", ("o1",)),))
    lines = summary(Population(()), Settings(), [bounded], None, standing_words())
    assert "\nDeviations (not proven in 1 execution):" in lines
