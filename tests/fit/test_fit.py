import pytest
from msgspec.structs import replace

from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.fit import compare
from ocalign_core.fit.remedies import AllowAnyNumber, Include, LeaveOut, RenameActivity, RenameType
from ocalign_core.net.editing import rename_type
from ocalign_core.run import align_log
from tests.support import make_log, make_net

NET = make_net("place order: o0>o1 i0>i1*", "pick: i1>iZ", "pay: o1>oZ")
FITTING = ("place order: o1 i1 i2", "pick: i1", "pick: i2", "pay: o1")


def costs(log, net, settings):
    return [alignment.cost for alignment in align_log(log, net, settings, jobs=1)]


def test_a_fitting_log_has_no_mismatch():
    assert compare(make_log(*FITTING), NET) == []


@pytest.mark.parametrize(
    ("events", "net", "words", "remedy"),
    [
        (("Place_Order : o1 i1", "pick: i1", "pay: o1"), NET, "spelled", RenameActivity("Place_Order ", "place order")),
        (("plac order: o1 i1", "pick: i1", "pay: o1"), NET, "Is it", RenameActivity("plac order", "place order")),
        ((*FITTING, "call: o1"), NET, "“call” (1 event) is not in the net", LeaveOut(("call",))),
        (FITTING[:3], NET, "requires “pay”, which never happens", LeaveOut(("pay",))),
        ((*FITTING[:3], "pay: o1 i1"), NET, "“pay” has “item” in its only event", LeaveOut(("pay",), "item")),
        (("place order: o1", "pick: i1", "pay: o1"), NET, "expects “item”", LeaveOut(("place order",), "item")),
        ((FITTING[0], "pick: i1 i2", "pay: o1"), NET, "exactly 1 “item”", AllowAnyNumber("pick", "item")),
        (FITTING, rename_type(NET, "item", "ITEM"), "“ITEM” is spelled “item”", RenameType("ITEM", "item")),
        (FITTING, rename_type(NET, "item", "Position"), "Is it the log's “item”?", RenameType("Position", "item")),
        (("place order: o1", "pay: o1"), NET, "“item” is not in the log", LeaveOut(("place order", "pick"), "item")),
    ],
)
def test_the_first_remedy_settles_the_mismatch_and_the_log_then_conforms(events, net, words, remedy):
    log = make_log(*events)
    first = compare(log, net)[0]
    assert words in first.message
    assert first.remedies[0] == remedy
    net, settings = remedy.apply(net, Settings())
    assert compare(log, net, settings) == []
    assert set(costs(log, net, settings)) == {0}


def test_only_a_difference_in_case_or_spaces_is_called_a_spelling():
    log = make_log("PLACE  ORDER: o1 i1", "pic: i1", "pay+complete: o1")
    kinds = {mismatch.remedies[0].old: mismatch.kind for mismatch in compare(log, NET)}
    assert kinds == {"PLACE  ORDER": "spelling", "pay+complete": "spelling", "pic": "warning"}


def test_a_second_spelling_in_the_log_is_matched_too():
    [mismatch] = compare(make_log(*FITTING, "Pay: o1"), NET)
    assert mismatch.remedies == (RenameActivity("Pay", "pay"),)


def test_an_unknown_activity_can_be_matched_with_any_unused_one():
    unknown, _ = compare(make_log(*FITTING[:3], "zahlen: o1"), NET)
    assert (unknown.remedies, unknown.choices) == ((LeaveOut(("zahlen",)),), (RenameActivity("zahlen", "pay"),))


def test_the_odd_event_with_other_objects_is_left_to_the_alignment():
    log = make_log(*FITTING, "place order: o2 i3 i4", "pick: i3 i4", "pay: o2 i3")
    assert compare(log, NET) == []


def test_a_label_that_repeats_fits_if_any_of_its_transitions_does():
    net = make_net("place order: o0>o1 i0>i1*", "pick: i1>iZ", "pay: o1>oZ", "pay: o1>oZ i1>iZ")
    assert compare(make_log(*FITTING), net) == []


def test_types_outside_the_net_and_unused_branches_are_only_notes():
    net = make_net("place order: o0>o1", "pay: o1>oZ", "cancel: o1>oZ")
    found = compare(make_log(*FITTING), net)
    assert [(mismatch.kind, mismatch.message) for mismatch in found] == [
        ("note", "The log's document type “item” (2 documents) is not in the net, and left out of the alignments."),
        ("note", "The net's “cancel” never happens in the log."),
    ]


def test_a_net_without_types_is_offered_each_of_the_logs():
    net = rename_type(make_net("place order: o0>o1", "pay: o1>oZ"), "order", "case")
    first = compare(make_log(*FITTING), net)[0]
    assert "nothing can be aligned" in first.message
    assert (first.remedies, first.choices) == ((RenameType("case", "order"),), (RenameType("case", "item"),))


def test_a_flood_of_unknown_activities_shares_one_remedy():
    log = make_log(*FITTING, *(f"note {n}: o1" for n in range(500)))
    found, settings = compare(log, NET), Settings()
    assert len(found) == 16
    assert "485 more activities" in found[-1].message
    for mismatch in found:
        _, settings = mismatch.remedies[-1].apply(NET, settings)
    assert compare(log, NET, settings) == []


def test_renaming_again_redirects_the_earlier_renaming():
    log, settings = make_log(*FITTING[:3], "zahlen: o1"), Settings(rename={"zahlen": "Pay"})
    _, settings = compare(log, NET, settings)[0].remedies[0].apply(NET, settings)
    assert settings.rename["zahlen"] == "pay"
    assert compare(log, NET, settings) == []


def test_renaming_a_type_takes_its_colour_and_settings_along():
    net, settings = replace(NET, colors={"item": "#112233"}), Settings(ignore=(Ignore("pay", "item"),))
    net, settings = RenameType("item", "line").apply(net, settings)
    assert (net.colors, settings.ignore) == ({"line": "#112233"}, (Ignore("pay", "line"),))


def test_a_misspelt_setting_is_pointed_out():
    [note] = compare(make_log(*FITTING), NET, Settings(ignore=(Ignore("pya"),)))
    assert note.message == "The settings for “pya” have no effect, as nothing has that name."


def test_a_step_that_is_ignored_though_log_and_net_have_it_is_pointed_out():
    [mismatch] = compare(make_log(*FITTING), NET, settings := Settings(ignore=(Ignore("pay"),)))
    assert (mismatch.kind, mismatch.remedies) == ("warning", (Include(("pay",)),))
    assert mismatch.remedies[0].apply(NET, settings) == (NET, Settings())
