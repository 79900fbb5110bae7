import math
import random
from datetime import timedelta

import pytest
from msgspec.structs import replace

from ocalign_core.audit.amounts import amount_attributes, group_amounts, number
from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.concentrations import Concentrations, _log_tail
from ocalign_core.audit.ranking import Ranking, rank_groups
from ocalign_core.audit.running import audit_log
from ocalign_core.controls.control import Controls, Needs
from ocalign_core.log.event_log import Attribute
from ocalign_core.review.review import Review
from ocalign_core.review.sampling import frames, priced
from ocalign_core.review.worklists import status_of
from tests.audit.support import aligned, orders, with_attributes
from tests.support import START, make_log


def total(audit, name="amount"):
    (group,) = audit.groups
    return group_amounts(audit, group, name).sum.total


def test_groups_rank_by_count_objects_or_amount():
    log = make_log(
        *("create: o1", "pay: o1", "create: o2", "pay: o2"),
        *("create: o3 i1 i2", "approve: o3"),
        *("create: o4", "approve: o4", "approve: o4", "pay: o4"),
    )
    audit = aligned(with_attributes(log, {"o1": {"amount": 1}, "o3": {"amount": 5}, "o4": {"amount": -70}}))
    firsts = [rank_groups(audit, Ranking(by, "amount"))[0].group.title for by in ("findings", "objects", "amount")]
    assert firsts == ["“approve” is missing", "“pay” is missing", "“approve” again"]
    assert rank_groups(audit, Ranking())[0].extent == "2 orders, 2 findings"


def test_a_document_with_several_findings_counts_once():
    audit = aligned(with_attributes(orders("create approve pay pay pay"), {"o1": {"amount": 100}}))
    assert len(audit.findings) == 2
    assert total(audit) == 100


def test_an_order_and_its_items_do_not_both_count():
    amounts = {"o1": {"amount": 0.3}, "i1": {"amount": 0.1}, "i2": {"amount": 0.2}}
    assert total(aligned(with_attributes(make_log("create: o1 i1 i2", "approve: o1"), amounts))) == 0.3


def test_an_amount_repeated_on_every_row_of_a_document_counts_once():
    log = orders("create approve pay pay pay", "create approve pay pay")
    assert total(aligned(with_attributes(log, events={event.id: {"amount": "12.50"} for event in log.events}))) == 25


def test_a_missing_step_takes_the_amount_of_its_documents_events():
    assert total(aligned(with_attributes(orders("create pay"), events={"e1": {"amount": 40}}))) == 40


def test_an_amount_is_the_one_that_held_at_the_time():
    history = [(1, -9), (2, 0), (3, 9)]
    attributes = {"o1": tuple(Attribute("amount", value, START + timedelta(days=n)) for value, n in history)}
    assert total(aligned(replace(orders("create pay"), object_attributes=attributes))) == 2


@pytest.mark.parametrize("value", ["007", "1,200", "NA", True, math.nan, math.inf, 10**400])
def test_what_may_be_no_number_is_no_amount(value):
    assert number(value) is None


def test_an_amount_is_shown_unasked_only_if_it_is_named_like_one():
    audit = aligned(with_attributes(orders("create pay"), {"o1": {"floor": 3, "net price": 2.5, "vendor": "V"}}))
    assert amount_attributes(audit) == ["net price", "floor"]
    assert analyse(audit).ranking.amount == "net price"
    assert analyse(aligned(with_attributes(orders("create pay"), {"o1": {"floor": 3}}))).ranking.amount is None


def vendors_audit(vendor_of):
    """Every fifth of 200 orders lacks its approval. All events fall in one month."""
    log = orders(*("create approve pay" if n % 5 else "create pay" for n in range(1, 201)))
    events = tuple(replace(event, time=START + timedelta(minutes=n)) for n, event in enumerate(log.events))
    return aligned(
        with_attributes(replace(log, events=events), {f"o{n}": {"vendor": vendor_of(n)} for n in range(1, 201)})
    )


def test_a_value_that_gathers_findings_is_shown_with_its_counts():
    audit = vendors_audit(lambda n: "V-1" if n % 10 == 0 or n < 4 else "V-2")
    (found,) = Concentrations(audit).of(audit.groups[0])
    assert (found.label, found.in_group, found.overall) == ("vendor: V-1", "20 of 40 (50%)", "23 of 200 (12%)")


def test_documents_are_compared_with_documents_however_many_findings_each_has():
    ways = ["create approve pay" + " pay" * 10] * 5 + ["create approve pay pay"] * 5 + ["create approve pay"] * 50
    log = orders(*ways)
    events = tuple(replace(event, time=START + timedelta(minutes=n)) for n, event in enumerate(log.events))
    vendors = {f"o{n}": {"vendor": "V-1" if n <= 5 else "V-2"} for n in range(1, 61)}
    audit = aligned(with_attributes(replace(log, events=events), vendors))
    (found,) = Concentrations(audit).of(audit.groups[0])
    assert (found.in_group, found.overall, len(found.findings)) == ("5 of 10 (50%)", "5 of 60 (8%)", 50)


def test_values_spread_by_chance_are_not_shown():
    chance = random.Random(1)
    for _ in range(10):
        audit = vendors_audit(lambda _: f"V-{chance.randrange(8)}")
        assert Concentrations(audit).of(audit.groups[0]) == []


def test_the_chance_of_a_concentration_is_the_hypergeometric_tail():
    exact = sum(math.comb(12, k) * math.comb(38, 10 - k) for k in range(6, 11)) / math.comb(50, 10)
    assert math.exp(_log_tail(6, 10, 12, 50)) == pytest.approx(exact)


def test_an_event_whose_rows_state_several_amounts_gives_none_of_them():
    log = with_attributes(orders("create pay", "create pay"), events={"e2": {"amount": 20}, "e3": {"amount": 7}})
    lines = replace(log.events[0], attributes=(Attribute("amount", 10), Attribute("amount", 20)))
    audit = aligned(replace(log, events=(lines, *log.events[1:])))
    amounts = group_amounts(audit, audit.groups[0], "amount")
    assert (amounts.sum.total, amounts.caveat) == (7, "The sum leaves out 1 finding without such an amount.")


@pytest.mark.parametrize(("second", "sums"), [("eur", "10.00 EUR"), ("JPY", "5.00 EUR and 5.00 JPY")])
@pytest.mark.parametrize(("holder", "ids"), [("objects", ("o1", "o2")), ("events", ("e1", "e3"))])
def test_each_currency_has_a_sum_of_its_own(holder, ids, second, sums):
    stated = {id: {"amount": 5, "Currency": currency} for id, currency in zip(ids, ("EUR", second), strict=True)}
    analysis = analyse(aligned(with_attributes(orders("create pay", "create pay"), **{holder: stated})))
    amounts = analysis.groups[0].amounts
    assert (str(amounts.sum), amounts.sum.total, amounts.caveat) == (sums, 10 if second == "eur" else None, "")
    size = status_of(analysis, Review()).worklists[0].size
    assert size.endswith("· 10.00 EUR" if second == "eur" else "· 5.00 EUR and 1 more currency")


def sums_of(*stated, name="amount"):
    log = with_attributes(orders(*["create pay"] * len(stated)), {f"o{n}": own for n, own in enumerate(stated, 1)})
    amounts = group_amounts(audit := aligned(log), audit.groups[0], name)
    return str(amounts.sum), amounts.caveat


def test_an_amount_without_a_currency_is_left_out_unless_the_log_has_only_one():
    euros, dollars = {"amount": 1, "currency": "EUR"}, {"amount": 2, "currency": "USD"}
    assert sums_of(euros, {"amount": 4}) == ("5.00 EUR", "")
    caveat = "The sum leaves out 1 finding whose “currency” is not known, or differs."
    assert sums_of(euros, dollars, {"amount": 4}) == ("1.00 EUR and 2.00 USD", caveat)


@pytest.mark.parametrize(
    ("name", "more", "expected"),
    [("local amount", {}, "2.00"), ("local amount", {"HWAER": "CHF"}, "2.00 CHF"), ("Amount_GBP", {}, "2.00 GBP")],
)
def test_a_converted_amount_is_not_in_the_documents_currency(name, more, expected):
    assert sums_of(*({name: 1, "currency": own, **more} for own in ("EUR", "USD")), name=name) == (expected, "")


def test_a_credit_does_not_offset_other_amounts():
    caveat = "The sum counts 1 negative amount as positive, so that none offsets another."
    assert sums_of({"amount": 10}, {"amount": -70}) == ("80.00", caveat)


def test_groups_are_ranked_and_monetary_units_drawn_within_one_currency():
    stated = {"o1": (9000, "JPY"), "o2": (9, "EUR"), "o3": (20, "EUR")}
    values = {o: {"amount": amount, "currency": currency} for o, (amount, currency) in stated.items()}
    audit = aligned(with_attributes(orders("create pay", "create pay", "create approve"), values))
    analysis = analyse(audit, Ranking("amount", "amount"))
    assert ([r.size("amount") for r in analysis.groups], analysis.ranked_by) == ([20, 9], "the sum of “amount” in EUR")
    frame = priced(frames(audit)[0], analysis, "EUR")
    assert (frame.name, sorted(frame.amounts)) == ("all findings, in EUR", [9, 20])


@pytest.mark.parametrize(("items", "labels"), [(1, ["plant: North"]), (49, ["plant: North"]), (50, [])])
def test_a_partners_attribute_can_be_over_represented_unless_the_partners_are_very_many(items, labels):
    events, plants = [], {}
    for n in range(30):
        together = " ".join([f"o{n}", *(f"i{n}-{k}" for k in range(items))])
        events += [f"create: {together}", *[f"approve: o{n}"] * (n % 6 > 0), f"pay: {together}"]
        plants[f"i{n}-0"] = {"plant": "South" if n % 6 else "North"}
    analysis = analyse(aligned(with_attributes(make_log(*events), plants)))
    assert [found.label for found in analysis.concentrations.of(analysis.audit.groups[0])] == labels


def test_a_controls_violations_are_compared_with_the_documents_that_it_tested():
    log = orders(*["create pay"] * 10, *["create"] * 90)
    log = with_attributes(log, {f"o{n}": {"vendor": "V-1" if n <= 10 else "V-2"} for n in range(1, 101)})
    audit = audit_log(
        log,
        controls=Controls((Needs(id="C1", each="order", step="pay", earlier="approve"),), optional_steps=("approve",)),
    )
    assert len(audit.findings) == 10
    assert Concentrations(audit).of(audit.groups[0]) == []


def test_an_attribute_is_no_amount_unless_most_of_its_values_are_numbers():
    values = {"o1": {"amount": 5, "value": 5}, "o2": {"amount": 7, "value": "high"}}
    assert amount_attributes(aligned(with_attributes(orders("create", "create"), values))) == ["amount"]


@pytest.mark.parametrize(("again", "total"), [(70, 70), (30, 100)])
def test_an_amount_that_a_documents_rows_repeat_counts_once(again, total):
    log = make_log("create: o1 i1", "approve: o1", "pay: o1 i1", "look: o1", "look: o1 i1")
    amounts = {"e1": {"amount": 70}, "e4": {"amount": 70}, "e5": {"amount": again}}
    audit = aligned(with_attributes(log, events=amounts))
    assert group_amounts(audit, audit.groups[0], "amount").sum.total == total


@pytest.mark.parametrize(("north", "labels"), [(100, ["plant: North"]), (101, [])])
def test_a_value_is_over_represented_from_one_and_a_half_times_its_share(north, labels):
    log = orders(*["create pay"] * 30, *["create approve pay"] * 120)
    plants = {f"o{n}": {"plant": "North" if n <= north else "South"} for n in range(1, 151)}
    audit = aligned(with_attributes(log, plants))
    found = Concentrations(audit).of(audit.groups[0])
    assert [each.label for each in found if each.attribute == "plant"] == labels
