import random

import pytest

from ocalign_core.discovery.behaviour import behaviour_of
from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.discovery.preview import look_ahead, preview_of, survey_of
from ocalign_core.discovery.selection import select
from ocalign_core.fit.joining import joining_types
from ocalign_core.fit.links import Links
from ocalign_core.support.errors import InputError
from tests.support import make_log


def orders(*ways):
    """One order for each way, a text of one-letter activities."""
    return make_log(*(f"{activity}: o{n}" for n, way in enumerate(ways) for activity in way))


LOG = orders(*["ab"] * 6, *["ac"] * 3, "abb")
# Twenty orders, one after the other, that all share one item and one package.
JOINED = make_log(*(event for n in range(20) for event in (f"place: o{n} i1", f"pack: o{n} p1")))


@pytest.mark.parametrize(
    ("choice", "variants", "kept"),
    [
        ({}, None, 10),
        ({"variants": 1}, 1, 6),
        ({"variants": 99}, 3, 10),
        ({"coverage": 0.6}, 1, 6),
        ({"coverage": 0.61}, 2, 9),
        ({"coverage": 1.0}, 3, 10),
    ],
)
def test_the_most_frequent_variants_are_kept_by_number_or_coverage(choice, variants, kept):
    preview = preview_of(select(LOG, DiscoveryOptions(**choice)))
    assert (preview.executions, preview.kept_variants, preview.kept) == (10, variants, kept)


def test_variants_are_taken_after_the_projection():
    options = DiscoveryOptions(activities=("a", "c"), variants=1)
    assert (len(select(LOG, options).kept), behaviour_of(LOG, options).traces) == (7, {"order": (("a",),)})


def test_a_type_that_only_rare_variants_have_is_not_lost_in_silence():
    preview = preview_of(select(make_log("a: o1", "a: o2", "a: o3 i1"), DiscoveryOptions(variants=1)))
    assert preview.variant_share.endswith("(67%). These have no “item”, so such objects will not be checked.")


def test_leaving_out_a_type_splits_the_executions():
    assert preview_of(select(JOINED, DiscoveryOptions())).size == "1 execution with 40 events"
    only_orders = preview_of(select(JOINED, DiscoveryOptions(object_types=("order",))))
    assert only_orders.size == "20 executions with 40 events; the largest has 2"


def test_the_quick_preview_counts_what_the_selection_holds():
    objects = [f"{kind}{n}" for kind in "oip" for n in range(12)]
    for seed in range(200):
        chance = random.Random(seed)
        events = (f"{chance.choice('abc')}: {' '.join(chance.sample(objects, chance.randrange(4)))}" for _ in range(20))
        log = make_log("a: o0", "b: i0", "c: p0", *events)
        types = tuple(chance.sample(["order", "item", "package"], chance.randrange(4)))
        options = DiscoveryOptions(object_types=types, activities=chance.choice([None, (), ("a",), ("b", "c")]))
        reports = []
        look_ahead(log, Links(log), options, reports.append)
        assert preview_of(select(log, options)) in reports, seed


def test_each_of_two_types_that_join_the_log_is_found():
    assert [each.object_type for each in survey_of(JOINED).best_left_out] == ["item", "package"]
    [joining] = joining_types(Links(JOINED), ("order", "package"))
    assert joining.message == "The document type “package” joins the whole log into one execution, instead of 20."
    assert joining_types(Links(JOINED), ("order", "package"), ("place",)) == []


def test_a_document_that_groups_a_few_others_does_not_join_the_log():
    log = make_log(*(e for n in range(20) for e in (f"pick: i{n}a", f"pick: i{n}b", f"ship: p{n} i{n}a i{n}b")))
    assert joining_types(Links(log)) == []


def test_documents_that_chain_the_log_are_reported_but_not_left_out():
    log = make_log(*(e for n in range(30) for e in (f"place: o{n}", f"pack: o{n} p{n}", f"pack: o{n} p{n + 1}")))
    assert [(each.after, each.recurring) for each in joining_types(Links(log))] == [(1, False)]
    assert survey_of(log).best_left_out == ()


def test_an_arc_is_regular_only_where_enough_events_have_exactly_one_object():
    log = make_log(*(f"pay: o{n} i{n}" for n in range(8)), "pay: o8 i8 i9", "pay: o9", "pack: p1 p2")
    variable = {share: behaviour_of(log, DiscoveryOptions(threshold=share)).variable for share in (1, 0.81, 0.8)}
    assert variable[1] == variable[0.81] == {("pay", "item"), ("pack", "package")}
    assert variable[0.8] == {("pack", "package")}


def test_an_unknown_name_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"no object type “Order”. Choose from “item”, “order” or “package”"):
        select(JOINED, DiscoveryOptions(object_types=("Order",)))


@pytest.mark.parametrize(
    "choice", [{"variants": 0}, {"coverage": 80}, {"threshold": 0}, {"variants": 1, "coverage": 1}]
)
def test_senseless_options_are_refused(choice):
    with pytest.raises(InputError, match=next(iter(choice))):
        DiscoveryOptions(**choice)
