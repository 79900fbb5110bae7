from datetime import date

import pytest

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.executions.catalog import Catalog, catalog_of
from ocalign_core.executions.listing import Order, listing_of, variant_numbers
from ocalign_core.executions.query import Query, found_objects
from ocalign_core.log.execution import connected_executions
from tests.support import make_log

LOG = make_log(
    "place: o10 i11 i1", "place: o9", "pay: o9", "place: o2", "pay: o2", "place: o3", "pay: o10", "pack: p1", "pack: p2"
)
CATALOG = catalog_of(connected_executions(LOG.events, LOG.object_types))
MISSING = Move("model", None, "t1", "approve", ("o9",))
MATCHED = Move("sync", "e3", "t2", "pay", ("o9",))
RESULTS = {
    "i1": Alignment("i1", "optimal", 0, 0, 1.0),
    "o9": Alignment("o9", "optimal", 1, 1, 0.75, (MISSING, MATCHED)),
    "o2": Alignment("o2", "bounded", 4, 2, 0.5),
    "o3": Alignment("o3", "no-alignment"),
    "p1": Alignment("p1", "optimal", 1, 1, 0.5),
}


def listed(order=None, **conditions):
    listing = listing_of(CATALOG, RESULTS, Query(**conditions), order or Order(), blamed={"o9": {"approve"}})
    return [entry.lead for entry in listing.entries]


@pytest.mark.parametrize(
    ("conditions", "leads"),
    [
        ({}, ["o10", "o9", "o2", "o3", "p1", "p2"]),
        ({"text": " I11 "}, ["o10"]),
        ({"text": "2"}, ["o2", "p2"]),
        ({"text": "i11i1"}, []),
        ({"standing": "deviating"}, ["o9", "p1"]),
        ({"standing": "conforming"}, ["o10"]),
        ({"standing": "undetermined"}, ["o2"]),
        ({"min_cost": 2}, ["o2"]),
        ({"max_cost": 0}, ["o10"]),
        ({"activity": "pay"}, ["o10", "o9", "o2"]),
        ({"activity": "approve"}, []),
        ({"activity": "approve", "deviating_there": True}, ["o9"]),
        ({"activity": "pay", "deviating_there": True}, []),
        ({"deviating_there": True}, ["o9"]),
        ({"object_type": "item"}, ["o10"]),
        ({"since": date(2024, 1, 5), "until": date(2024, 1, 5)}, ["o10", "o2"]),
        ({"among": frozenset({"o9", "p1", "p2"}), "object_type": "package", "min_cost": 0}, ["p1"]),
        ({"among": frozenset()}, []),
    ],
)
def test_only_executions_that_meet_every_condition_are_listed(conditions, leads):
    assert listed(**conditions) == leads


def test_names_sort_by_their_numbers():
    assert listed(Order("name")) == ["o2", "o3", "o9", "o10", "p1", "p2"]


def test_names_are_in_order_across_the_runs_of_a_long_list(monkeypatch):
    monkeypatch.setattr("ocalign_core.executions.catalog._RUN", 2)
    catalog = catalog_of(entry.execution for entry in CATALOG.entries)
    entries = listing_of(catalog, {}, Query(), Order("name", descending=True)).entries
    assert [entry.lead for entry in entries] == ["p2", "p1", "o10", "o9", "o3", "o2"]


def test_executions_without_a_cost_come_last_in_either_direction():
    assert listed(Order("cost")) == ["o10", "o9", "p1", "o2", "o3", "p2"]
    assert listed(Order("cost", descending=True)) == ["o2", "o9", "p1", "o10", "o3", "p2"]


def test_status_sorts_by_the_attention_needed():
    assert listed(Order("status", descending=True)) == ["o3", "o9", "p1", "o2", "o10", "p2"]


def test_groups_hold_the_listed_executions_of_each_variant():
    numbers = variant_numbers(CATALOG)
    groups = listing_of(CATALOG, RESULTS, Query(object_type="order"), Order("name"), numbers).groups
    assert [entry.lead for entry in groups[0].entries] == ["o2", "o9"]
    assert {result.status for result in groups[0].outcomes} == {"optimal", "bounded"}
    assert sorted(len(group.entries) for group in groups) == [1, 1, 2]


def test_a_whole_id_is_found_before_the_ids_that_contain_it():
    assert list(found_objects(CATALOG.entries, "I1")) == [("i1", "i1"), ("i1", "i11")]
    assert list(found_objects(CATALOG.entries, " ")) == []


def test_the_catalog_offers_the_values_that_occur():
    assert CATALOG.activities == ("pack", "pay", "place")
    assert CATALOG.period == (date(2024, 1, 1), date(2024, 1, 9))
    assert catalog_of([]) == Catalog()


def test_an_execution_that_fits_the_net_but_has_a_finding_is_not_listed_as_conforming():
    def leads(standing):
        listing = listing_of(CATALOG, RESULTS, Query(standing=standing), Order(), blamed={"i1": {"C1"}})
        return [entry.lead for entry in listing.entries]

    assert (leads("conforming"), leads("deviating")) == ([], ["o10", "o9", "p1"])
