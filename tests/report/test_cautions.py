from datetime import UTC, datetime

from ocalign_core import Project, audit_log, overview
from ocalign_core.audit.analysis import analyse
from ocalign_core.cli import main
from ocalign_core.discovery.origin import TESTS_NOTHING, marked
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net, write_net
from ocalign_core.report.blocks import Paragraph
from ocalign_core.report.dossier import Dossier
from ocalign_core.report.listings import executions_table
from ocalign_core.report.working_paper import working_paper
from tests.audit.support import SAMPLE
from tests.discovery.test_origin import DRAWN, LOG, MARKED
from tests.fit.test_joining import paid_in_batches
from tests.formats.nets.bpmn.support import flows, write_bpmn
from tests.support import PACKAGING


def paper_on(audit):
    return working_paper(Dossier(analyse(audit)), datetime.now(UTC))


def alerts(paper):
    return " ".join(block.text for block in paper.blocks if isinstance(block, Paragraph) and block.alert)


def test_the_paper_on_a_discovered_net_gives_no_comfort():
    comforts = ["No deviation was found", "100%", "follow the policy'", "Sign-off", "Conformance with"]
    policy, description = paper_on(audit_log(LOG, DRAWN)), paper_on(audit_log(LOG, MARKED))
    assert [words for words in comforts if words in repr(policy)] == comforts
    assert [words for words in comforts if words in repr(description)] == []
    assert TESTS_NOTHING in alerts(description)
    assert not alerts(policy)


def test_a_project_remembers_that_its_net_tests_nothing(tmp_path):
    Project.create(tmp_path / "audit.ocalign", audit_log(LOG, MARKED))
    assert Project.open(tmp_path / "audit.ocalign").audit.tests_nothing


def test_the_command_says_that_a_discovered_net_tests_nothing(tmp_path, capsys):
    log, net = PACKAGING / "log.json", PACKAGING / "net.json"
    write_net(marked(read_net(net), read_log(log)), tmp_path / "net.json")
    for file, said in ((net, False), (tmp_path / "net.json", True)):
        assert main(["align", str(log), "--net", str(file)]) == 0
        assert (TESTS_NOTHING in capsys.readouterr().out) == said


def test_the_paper_warns_of_a_type_that_joins_unrelated_documents():
    assert "“batch” joins 20 executions into 2" in alerts(paper_on(audit_log(*paid_in_batches("batch"))))


def test_the_paper_says_what_a_diagram_holds_and_the_net_does_not_test(tmp_path):
    file = write_bpmn(tmp_path / "policy.bpmn", flows("start a xor1 b end", "xor1 c end"))
    assert "Not tested: the conditions at “xor1”" in repr(paper_on(audit_log(LOG, read_net(file, object_type="order"))))


def test_nothing_is_counted_as_conforming_to_a_discovered_net(tmp_path, capsys):
    for net, label in ((DRAWN, "conforming"), (MARKED, "described")):
        audit = audit_log(LOG, net)
        assert overview(audit).executions.part("conforming").label == label
        assert all(label in row for row in executions_table(audit).rows)
        assert ("'Conforming'" in repr(paper_on(audit))) == (net is DRAWN)
    log, net = PACKAGING / "log.json", PACKAGING / "net.json"
    write_net(marked(read_net(net), read_log(log)), tmp_path / "net.json")
    assert main(["align", str(log), "--net", str(tmp_path / "net.json")]) == 0
    assert "1  not described" in capsys.readouterr().out


def test_the_command_counts_executions_as_the_workbook_does(capsys):
    log, net, controls = (str(SAMPLE / name) for name in ("log.json.gz", "net.json", "controls.json"))
    assert main(["check", log, "--net", net, "--controls", controls, "--jobs", "1"]) == 0
    audit = audit_log(log, net, controls=controls)
    conforming = overview(audit).executions.part("conforming")
    assert conforming.count < sum(alignment.standing == "conforming" for alignment in audit.alignments.values())
    assert f" {conforming.count:,}  conforming" in capsys.readouterr().out
    assert conforming.meaning == "proven to follow the net, and no violation was found"
