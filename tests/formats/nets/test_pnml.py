import gzip
import json
import re
from itertools import pairwise

import pytest
from msgspec.structs import replace

from ocalign_core.fit import compare
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net
from ocalign_core.net.firing import firing_rules, initial_markings
from ocalign_core.net.petri_net import Arc, Place, Transition
from ocalign_core.run import align_log
from ocalign_core.support.errors import InputError
from tests.support import SHARED, make_log, needs_shared

START = '<place id="p"><initialMarking><text>1</text></initialMarking></place>'
STEP = '<transition id="t"><name><text>\n  wash\n</text></name></transition>'
ARCS = '<arc source="p" target="t"/><arc source="t" target="q"/>'
PLAIN = f'{START}<place id="q"/>{STEP}{ARCS}'
CUPS = '<place id="p" color="CUP"/><place id="q" color="CUP"><finalMarking><text>1</text></finalMarking></place>'


@pytest.fixture
def read(tmp_path):
    def read(page, after="", **options):
        text = f'<pnml xmlns="http://www.pnml.org/x"><net id="n"><page id="g">{page}</page>{after}</net></pnml>'
        (tmp_path / "net").write_text(text, encoding="utf-8")
        return read_net(tmp_path / "net", **options)

    return read


def final(*markings):
    places = ("".join(f'<place idref="{p}"><text>{n}</text></place>' for p, n in m.items()) for m in markings)
    return f"<finalmarkings>{''.join(f'<marking>{own}</marking>' for own in places)}</finalmarkings>"


def arc(source, target, inscription, more=""):
    return f'<arc source="{source}" target="{target}" inscription="{inscription}" {more}/>'


def test_a_plain_net_takes_the_given_type_or_that_of_xes(read):
    assert read(PLAIN).object_types == ("case",)
    net = read(PLAIN, final({"p": 0, "q": 1}), object_type="cup")
    assert net.places == (Place("p", "cup", initial=True), Place("q", "cup", final=True))
    assert net.transitions == (Transition("t", "wash"),)


@pytest.mark.parametrize(
    "silent",
    [
        '<transition id="t" invisible="true"><name><text>tau</text></name></transition>',
        '<transition id="t"><toolspecific tool="ProM" activity="$invisible$"/></transition>',
        r'<transition id="t"><toolspecific tool="ProM" activity="t9t5\n\n$invisible$"/></transition>',
        '<transition id="t"><toolspecific><property key="invisible">true</property></toolspecific></transition>',
    ],
)
def test_every_way_to_mark_a_silent_transition_is_read(read, silent):
    assert read(PLAIN.replace(STEP, silent)).transitions == (Transition("t", None),)


def test_pages_are_merged_and_references_followed(read):
    inner = f'<page id="h"><referencePlace id="r" ref="p"/>{STEP}<arc source="r" target="t"/></page>'
    assert read(f'{START}<place id="q"/>{inner}<arc source="t" target="q"/>').arcs == (Arc("p", "t"), Arc("t", "q"))


def test_a_small_layout_is_enlarged_and_a_heap_is_dropped(read):
    def positions(*xs):
        nodes = zip(("place", "place", "transition"), "pqt", xs, strict=True)
        page = "".join(f'<{tag} id="{n}"><graphics><position x="{x}" y="0"/></graphics></{tag}>' for tag, n, x in nodes)
        return [place.position for place in read(page + ARCS).places]

    assert positions(0, 80, 40) == [(0, 0), (240, 0)]
    assert positions(0, 400, 200) == [(0, 0), (400, 0)]
    assert positions(5, 5, 5) == [None, None]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('target="t"/>', 'target="t"><arctype><text>inhibitor</text></arctype></arc>', "'t': .*inhibitor arcs"),
        ('target="t"/>', 'target="t"><type value="reset"/></arc>', "reset arcs"),
        ('target="t"/>', 'target="t"><inscription><text>2</text></inscription></arc>', "2 tokens of one case"),
        ('<transition id="t">', '<transition id="t" guard="x &gt; 1">', "transition 't': .*guard"),
        ("</transition>", "<writeVariable>x</writeVariable></transition>", "data variables"),
        ("<text>1</text>", "<text>3</text>", "place 'p': .*3 tokens"),
        ("<text>1</text>", "<text>one</text>", "place 'p': 'one' is not a whole number"),
        ('<place id="q"/>', "<place/>", "a place: it lacks the attribute 'id'"),
        (PLAIN, "", "no places"),
    ],
)
def test_what_a_plain_net_cannot_express_is_refused_by_name(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(PLAIN.replace(old, new))


def test_a_guard_that_always_holds_is_no_obstacle(read):
    assert read(PLAIN.replace('id="t"', 'id="t" guard="true"')) == read(PLAIN)


def test_several_nets_are_refused(read):
    with pytest.raises(InputError, match="holds 2 nets"):
        read(PLAIN, '</net><net id="m">')


def test_entities_are_not_expanded(tmp_path):
    (tmp_path / "net").write_text('<!DOCTYPE pnml [<!ENTITY a "b">]><pnml><net>&a;</net></pnml>')
    with pytest.raises(InputError, match="entities"):
        read_net(tmp_path / "net")


def test_a_silent_creator_becomes_an_initial_place_and_a_list_a_variable_arc(read):
    arcs = arc("n", "p", "nu:CUP") + arc("p", "t", "C:CUP LIST") + arc("t", "q", "C:CUP LIST")
    net = read(f'{CUPS}<transition id="n" invisible="true"/>{STEP}{arcs}')
    assert net.places == (Place("p", "CUP", initial=True), Place("q", "CUP", final=True))
    assert (net.transitions, net.arcs) == ((Transition("t", "wash"),), (Arc("p", "t", True), Arc("t", "q", True)))


@pytest.mark.parametrize(
    ("places", "other"),
    [
        (CUPS, '<transition id="n" invisible="true"/>' + arc("n", "p", "nu:CUP")),
        (CUPS.replace("/>", "><initialMarking><text>1</text></initialMarking></place>", 1), ""),
    ],
    ids=["two creators", "a creator and a marking"],
)
def test_ways_to_create_an_object_stay_alternatives(read, places, other):
    steps = (
        f'{STEP}<transition id="buy"/>' + arc("p", "t", "c:CUP") + arc("t", "q", "c:CUP") + arc("buy", "q", "nu:CUP")
    )
    net = read(places + steps + other)
    start = initial_markings(net)["CUP"]
    assert {rule.fire("CUP", start) for rule in firing_rules(net).values()} == {("p",), ("q",), None}


@pytest.mark.parametrize(
    ("page", "message"),
    [
        ('<place id="p" color="TRAY,CUP"/>', "place 'p': .*tuple colour 'TRAY,CUP'"),
        ('<place id="p" color="Integer"/>', "carry data"),
        (CUPS + STEP + arc("p", "t", "C:CUP LIST", 'synchronization="exact"'), "exact synchronization"),
        (CUPS + STEP + arc("p", "t", "a:CUP") + arc("t", "q", "b:CUP"), "transition 't': .*two variables"),
        (CUPS + STEP + arc("p", "t", "a:TRAY"), "does not fit the colour 'CUP'"),
    ],
)
def test_identifier_features_are_refused_by_name(read, page, message):
    with pytest.raises(InputError, match=message):
        read(page)


def test_an_xes_log_conforms_to_a_plain_net_with_a_silent_step_between_its_activities(read, tmp_path):
    places = START + "".join(f'<place id="{name}"/>' for name in "qrs")
    steps = '<transition id="a"/><transition id="x" invisible="true"/><transition id="b"/>'
    net = read(places + steps + "".join(f'<arc source="{s}" target="{t}"/>' for s, t in pairwise("paqxrbs")))
    event = '<event><string key="concept:name" value="{}"/><date key="time:timestamp" value="2024-01-0{}"/></event>'
    trace = f'<string key="concept:name" value="1"/>{event.format("a", 1)}{event.format("b", 2)}'
    (tmp_path / "log.xes").write_text(f"<log><trace>{trace}</trace></log>")
    log = read_log(tmp_path / "log.xes")
    assert compare(log, net) == []
    assert [(alignment.cost, alignment.fitness) for alignment in align_log(log, net, jobs=1)] == [(0, 1)]


@needs_shared
@pytest.mark.parametrize("case", ["M1", "M7"])
def test_nets_that_prom_wrote_give_their_known_costs(case):
    folder = SHARED / "hard" / case
    alignments = align_log(read_log(folder / "log.xes.gz"), read_net(folder / "net.pnml"), jobs=1)
    expected = json.loads(gzip.decompress((folder / "expected.json.gz").read_bytes()))
    assert {each.execution: each.cost for each in alignments} == expected


def page(*steps):
    """Steps such as "a: p > q r", from the marked place p."""
    places, parts = set(), []
    for n, step in enumerate(steps):
        label, before, after = re.split("[:>]", step)
        places.update(before.split(), after.split())
        parts.append(f'<transition id="t{n}">{label and f"<name><text>{label}</text></name>"}</transition>')
        parts += [f'<arc source="{place}" target="t{n}"/>' for place in before.split()]
        parts += [f'<arc source="t{n}" target="{place}"/>' for place in after.split()]
    return START + "".join(f'<place id="{place}"/>' for place in sorted(places - {"p"})) + "".join(parts)


def accepted(net):
    """Which of the short traces over a, b and c fit."""
    traces = ["a", "b", "c", "ab", "ac", "bc", "abc"]
    logs = {trace: make_log(*(f"{step}: o1" for step in trace)) for trace in traces}
    kind = net.object_types[0]
    runs = {trace: align_log(replace(log, object_types={"o1": kind}), net) for trace, log in logs.items()}
    return {trace for trace, run in runs.items() if run[0].cost == 0}


@pytest.mark.parametrize(
    ("steps", "after", "traces"),
    [
        (["a: p > q", "b: q > x", "c: q > y"], "", {"ab", "ac"}),
        (["a: p > q r", "b: q > x", "c: r > y"], "", {"abc"}),
        (["a: p > q z", "b: q > x", "c: q > y"], "", {"ab", "ac"}),
        (["a: p > q", "b: q > x", "c: x > y"], final({"q": 1}, {"y": 1}), {"a", "abc"}),
        (["a: p > q", "b: q >", "c: q > y"], final({}), {"ab"}),
        (["a: p > q", "b: q >", "c: q > y"], final({"q": 0}, {"y": 1}), {"ab", "ac"}),
        (["a: p > q", "b: q > y"], final({"y": 0}), {"ab"}),
        (["a: p > q", ": q > r", "b\xa0: r > y"], "", {"ab"}),
    ],
)
def test_ends_and_labels_mean_what_their_authors_meant(read, steps, after, traces):
    assert accepted(read(page(*steps), after)) == traces


@pytest.mark.parametrize(
    "mark",
    [
        "<type><text>inhibitor</text></type>",
        "<arcType>Reset</arcType>",
        '<toolspecific tool="x"><inhibitor>true</inhibitor></toolspecific>',
        '<toolspecific tool="x" kind="INHIBITOR_ARC"/>',
    ],
)
def test_a_special_arc_is_refused_wherever_it_is_marked(read, mark):
    with pytest.raises(InputError, match=r"arc from 'p' to 't'.*(inhibitor|reset) arcs"):
        read(PLAIN.replace('target="t"/>', f'target="t">{mark}</arc>'))


def test_an_arc_that_is_only_named_reset_is_ordinary(read):
    marks = "<name><text>reset</text></name><toolspecific><inhibitor>false</inhibitor></toolspecific>"
    assert read(PLAIN.replace('target="t"/>', f'target="t">{marks}</arc>')) == read(PLAIN)


def test_pipe_names_the_kind_of_token(read):
    assert read(PLAIN.replace("<text>1</text>", "<value>Default,1</value>")) == read(PLAIN)


def test_a_subprocess_takes_the_place_of_its_transition(read):
    inner = page("b: q > m", "c: m > z").replace(START, "").replace('"t', '"u')
    outer = page("a: p > q", "sub: q > z")
    assert accepted(read(f'{outer}<page id="t1"><net id="m">{inner}</net></page>')) == {"abc"}


def test_a_net_that_is_too_large_is_refused_before_any_search(read):
    with pytest.raises(InputError, match="the limit is 50,000"):
        read(page("a: p > p0", *(f"a: p{n} > p{n + 1}" for n in range(25_000))))
