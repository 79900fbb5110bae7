import pytest

from ocalign_core.formats.nets import read_net, write_net
from ocalign_core.support.errors import InputError
from tests.formats.nets.bpmn.support import event, flows, inside, paths, write_bpmn

TERMINATE, ERROR = event("endEvent", "terminate"), event("endEvent", "error", reference='errorRef="e1"')
TIMER = event("boundaryEvent", "timer", 'name="late" attachedToRef="s"')
TWO_ENDS = flows("start1 and1 a end1", "and1 b end2")
MAY_FAIL = flows("start1 a xor1 b end1", "xor1 fail", fail=ERROR)
AROUND = "start s c end", "on d end9"
CONDITION = '"><conditionExpression>amount &gt; 5</conditionExpression></sequenceFlow>'


def catch(reference=""):
    return event("boundaryEvent", "error", 'attachedToRef="s"', reference)


def looping(how):
    return flows("start a end", a=f'<task name="a">{how}</task>')


def with_conditions(content, *targets):
    for target in targets:
        content = content.replace(f'targetRef="{target}"/>', f'targetRef="{target}{CONDITION}')
    return content


@pytest.fixture
def read(tmp_path):
    return lambda *parts: read_net(write_bpmn(tmp_path / "policy.bpmn", *parts), object_type="order")


@pytest.mark.parametrize(
    ("content", "allowed"),
    [
        (flows("start xor1 a xor2 c end", "xor1 b xor2", "xor1 xor2"), "ac bc c"),
        (flows("start and1 a and2 c end", "and1 b and2"), "abc bac"),
        (flows("start a b xor1 end", "xor1 a"), "ab abab"),
        (flows("start1 a c end", "start2 b c"), "ac bc"),
        (flows("start xor1 a end1", "xor1 b end2"), "a b"),
        (TWO_ENDS, "ab ba"),
        (flows("start a b end", "a c end"), "abc acb"),  # two flows out of a task are both taken
        (flows("a b", "c"), "abc acb cab"),
        (flows("start and1 a stop", "and1 b end", stop=TERMINATE), "a ab ba"),
        (flows("start s c end", s=inside(TWO_ENDS)), "abc bac"),
        (flows("start s xor2 end", "xor2 s", s=inside(TWO_ENDS)), "ab ba abab abba baab baba"),
        (flows("start s c end", s=inside(flows("start1 and1 a stop", "and1 b end1", stop=TERMINATE))), "ac abc bac"),
        (flows(*AROUND, s=inside(MAY_FAIL), on=catch()), "abc ad"),
        (flows(*AROUND, s=inside(MAY_FAIL), on=catch('errorRef="e1"')), "abc ad"),
        (flows("start s c end", s=inside(MAY_FAIL)), "abc a"),
        (flows(*AROUND, s=inside(flows("start2 t e end2", t=inside(MAY_FAIL))), on=catch()), "abec ad"),
        (flows(*AROUND, s='<task name="s"/>', on=TIMER), "sc d"),
        (flows(*AROUND, s=inside(TWO_ENDS), on=TIMER), "abc bac d ad bd abd bad"),
        (looping("<standardLoopCharacteristics/>"), "a aa aaa aaaa"),
        (looping('<standardLoopCharacteristics testBefore="true" loopMaximum="2"/>'), "- a aa"),
        (looping("<multiInstanceLoopCharacteristics/>"), "a aa aaa aaaa"),
        (
            looping(
                "<multiInstanceLoopCharacteristics><loopCardinality>2</loopCardinality>"
                "</multiInstanceLoopCharacteristics>"
            ),
            "aa",
        ),
        (flows("start s end", s=inside("<standardLoopCharacteristics/>" + flows("a b"))), "ab abab"),
        (with_conditions(flows("start a b end", "a c end", a='<task name="a" default="a-c"/>'), "b"), "ab ac"),
        (
            flows(
                "start a out",
                "back b end",
                out=event("intermediateThrowEvent", "link", reference='name="page 2"'),
                back=event("intermediateCatchEvent", "link", reference='name="page 2"'),
            ),
            "ab",
        ),
    ],
)
def test_a_diagram_allows_just_its_paths(read, content, allowed):
    assert {"".join(path) or "-" for path in paths(read(content), 4)} == set(allowed.split())


def test_a_called_process_is_read_in_place_each_time(read):
    call = '<callActivity name="check" calledElement="tns:other"/>'
    net = read(flows("start x b y end", x=call, y=call), f'<process id="other">{flows("start1 a end1")}</process>')
    assert paths(net) == {("a", "b", "a")}


def test_a_plain_sequence_has_no_silent_step_and_no_line_breaks(read):
    net = read(flows("start a b end", a='<userTask name="Approve&#10; invoice "/>'))
    assert ([t.label for t in net.transitions], net.notes) == (["Approve invoice", "b"], ())


def test_a_wide_parallel_block_is_not_unfolded(read):
    assert len(read(flows("start and1", *(f"and1 a{n} b{n} end{n}" for n in range(40)))).activities) == 80


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (flows("start g a end", g='<inclusiveGateway name="Which?"/>'), "inclusive gateway “Which\\?”"),
        (flows("start a end", x='<subProcess name="Alarm" triggeredByEvent="true"/>'), "“Alarm”: an event subprocess"),
        (flows(*AROUND, on=TIMER.replace("name=", 'cancelActivity="false" name=')), "“late”: it does not interrupt"),
        (flows("start a end", a='<task name="a" isForCompensation="true"/>'), "task “a”.*compensation"),
        (flows("start a end", a='<task name="a" startQuantity="2"/>'), "task “a”.*quantity"),
        (flows("start a end", a="<task/>"), "task without a name \\(id a\\)"),
        (flows("start a end", a='<robot name="R"/>'), "<robot> “R”"),
        (flows("start xor1 a and1 end", "xor1 b and1"), "“and1”: it can wait for ever"),
        (flows("start and1 a c end", "and1 b c"), "would happen twice"),
        (flows("start xor1 end", "xor1 a b a"), "task “[ab]”: no way leads from it to an end"),
        (flows("start a end", "b c b"), "task “b”: no way leads to it"),
        (flows("start a end", "b end"), "task “b”: no sequence flow leads to it"),
        (flows("start a end") + '<sequenceFlow id="f" name="no" sourceRef="a"/>', "sequence flow “no”"),
        (flows("start a end") + '<task id="a" name="twin"/>', "“twin”: another element has its id"),
        (with_conditions(flows("start a b end", "a c end"), "b", "c"), "task “a”: the conditions"),
        (flows("start s end", s=inside("<multiInstanceLoopCharacteristics/>" + flows("a"))), "“inner”: its instances"),
        (flows("start x end", x='<callActivity name="Again" calledElement="main"/>'), "“Again”: it calls itself"),
        (looping('<standardLoopCharacteristics loopMaximum="99"/>'), "task “a”.*up to 20"),
        ("", "no BPMN process with steps"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused_by_name(read, content, message):
    with pytest.raises(InputError, match=f"policy.bpmn: .*{message}"):
        read(content)


@pytest.mark.parametrize("name", ["net.json", "net.pnml"])
def test_what_is_not_tested_is_noted_and_saved(read, tmp_path, name):
    lanes = '<laneSet><lane name="Treasury"/></laneSet>'
    net = read(lanes + flows("start xor1 s end", "xor1 end", "on d end9", s='<subProcess name="Check"/>', on=TIMER))
    assert net.notes == (
        "Diagram “policy”. Not tested: the conditions at “xor1”; whether and when events occur (“late”); "
        "who acts (the lanes “Treasury”).",
        "Diagram “policy”. Read as one step, since the file does not hold what is inside: “Check”.",
        "Diagram “policy”. Read as not done where a boundary event interrupts: “Check”.",
    )
    write_net(net, tmp_path / name)
    assert read_net(tmp_path / name) == net
