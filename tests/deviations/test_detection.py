import json
import random
import re
import runpy
import sys

import pytest
from msgspec.structs import replace

from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.counts import extent
from ocalign_core.cli.summary import summary
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net
from ocalign_core.report.dossier import Dossier
from ocalign_core.report.spreadsheets import write_csv
from tests.audit.support import aligned, orders
from tests.deviations.support import findings, only, timed
from tests.engines.fast.random_cases import OPTIONS, random_case
from tests.support import PACKAGING, SHARED, make_log, make_net, needs_shared


def test_the_running_example_keeps_the_evidence_of_all_objects():
    audit = aligned(read_log(PACKAGING / "log.json"), read_net(PACKAGING / "net.json"))
    assert sum(len(finding.moves) for finding in audit.findings.values()) == 6
    assert sorted(group.title for group in audit.groups) == [
        *("“add advertisement” is missing", "“add bill” is unexpected", "“add sample” again"),
        *("“add sample” is missing", "“setup box” is unexpected", "“setup envelope” is missing"),
    ]


def test_documents_that_fit_alone_but_not_together_are_a_conflict():
    net = make_net("join: o0>o1 i0>i1", "join: o0>o2 i0>i2", "x: o1>oZ", "y: o2>oZ", "u: i1>iZ", ": i2>i3", "v: i3>iZ")
    finding = only(make_log("join: o1 i1", "x: o1", "v: i1"), net)
    assert finding.kind == "conflict"
    assert finding.sentence.endswith("each document keeps to the policy, but they cannot all do so together.")
    assert finding.subject == finding.events[0].activity


def test_findings_of_an_unproven_alignment_say_so():
    audit = aligned(orders("create pay"))
    unproven = replace(audit.alignments["o1"], status="bounded", lower_bound=0)
    audit = Audit(audit.log, audit.net, audit.settings, audit.population, [unproven])
    (finding,) = audit.findings.values()
    assert "not proven" in finding.caveats[0]
    assert analyse(audit).extent == "1 order, 1 finding (not proven)"
    assert extent([finding, replace(finding, proven=True)], audit.log.object_types).endswith("(1 not proven)")
    lines = summary(audit.population, audit.settings, [unproven], [finding], {})
    assert "“approve” is missing (not proven)" in "".join(lines)


def test_an_unproven_alignment_does_not_show_that_documents_cannot_fit_together():
    net = make_net("join: o0>o1 i0>i1", "join: o0>o2 i0>i2", "x: o1>oZ", "y: o2>oZ", "u: i1>iZ", ": i2>i3", "v: i3>iZ")
    audit = aligned(make_log("join: o1 i1", "x: o1", "v: i1"), net)
    unproven = [replace(each, status="bounded", lower_bound=0) for each in audit.alignments.values()]
    (finding,) = Audit(audit.log, audit.net, audit.settings, audit.population, unproven).findings.values()
    assert finding.sentence.endswith("but no way for all to do so together was found in time.")


def test_keys_ignore_event_ids_and_other_executions():
    log = orders("create pay approve")
    renumbered = replace(log, events=tuple(replace(event, id=f"row {event.id}") for event in log.events))
    key = only(log).key
    assert only(renumbered).key == key
    assert key in aligned(orders("create pay approve", "create pay")).findings


def test_identical_findings_have_keys_of_their_own():
    thrice = make_net("pay: o0>o1", "pay: o1>o2", "pay: o2>oZ")
    assert len(findings(orders("pay"), thrice)) == 2


@pytest.mark.parametrize("first", range(0, 160, 40))
def test_on_random_nets_every_move_has_a_finding_and_every_finding_is_borne_out_by_the_events(first):
    for seed in range(first, first + 40):
        case = random_case(seed, random.Random(seed).sample(OPTIONS, seed % 3))
        audit = aligned(case.log, case.net, case.settings)
        covered = {(name, n) for f in audit.findings.values() for name, own in f.executions.items() for n in own}
        moves = {(name, n) for name, a in audit.alignments.items() for n, move in enumerate(a.moves) if move.deviates}
        assert covered >= moves, seed
        for finding in audit.findings.values():
            assert finding.moves and is_borne_out(finding, audit), (seed, finding.sentence)


@pytest.mark.parametrize("equal_times", ["file-order", "any-order"])
def test_with_dates_alone_no_sentence_states_an_order_that_they_do_not_show(equal_times):
    stated = 0
    for seed in range(80):
        case = random_case(seed, equal_times=equal_times)
        log = timed(*(f"{n // 3} {event}" for n, event in enumerate(case.events)), whole_day=True)
        for finding in findings(log, case.net, case.settings):
            assert equal_times == "file-order" or not finding.on_equal_times, seed
            if re.search(", (after|before|and again) ", finding.sentence):
                stated += 1
                assert {event.time for event in finding.events} != {event.time for event in finding.context}, seed
    assert stated > 10


def is_borne_out(finding, audit):
    events = [event for execution in audit.executions.values() for event in execution.events]
    times = [sum(o in e.objects and e.activity == finding.subject for e in events) for o in finding.objects]
    if finding.kind == "missing":
        return finding.sentence.startswith("A further") or not all(times)
    if finding.kind == "repeated":
        return max(times) > 1 and finding.context[0].time < finding.events[0].time
    if finding.kind == "out of order":
        one, other = finding.events, finding.context
        return other[0].time < one[-1].time if ", after " in finding.sentence else one[0].time < other[-1].time
    return True


@needs_shared
def test_planted_failures_are_found_once_and_the_innocent_are_spared(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(SHARED / "reference"), *sys.path])
    plant = runpy.run_path(str(SHARED / "reference" / "plant.py"))
    document, failures = plant["plant"](plant["read_json"](plant["ORDERS"]), "7")
    (tmp_path / "log.json").write_text(json.dumps(document))
    audit = aligned(read_log(tmp_path / "log.json"), read_net(SHARED / "cases" / "orders" / "net.json"))
    write_csv(Dossier(analyse(audit)), tmp_path / "findings.csv")
    found, rows, innocent = plant["score"](tmp_path / "findings.csv", failures)
    assert (found, innocent) == (len(failures), 0)
    assert rows <= 1.05 * len(failures)
