import json
from datetime import date
from zoneinfo import ZoneInfo

import pytest
from msgspec.structs import replace

from ocalign_core import read_log
from ocalign_core.controls.control import (
    Count,
    Deadline,
    Duplicate,
    Duties,
    Limit,
    Match,
    Needs,
    NeverAfter,
    OneForOne,
    Quantity,
    RelatedStep,
    Split,
)
from ocalign_core.support.errors import InputError
from tests.controls.support import at, log_of, outcomes, result_of

ORDER = {"id": "C1", "each": "order"}
NEEDS = Needs(**ORDER, step="send", earlier="approve")
DEADLINE = Deadline(**ORDER, step="send", earlier="approve", days=10)
ONE_FOR_ONE = OneForOne(**ORDER, step="send", earlier="approve", cancelled_by={"approve": "revoke"})
MATCH = Match(id="C1", each="invoice", value=Quantity("amount"), against=Quantity("amount", ("order",)), percent=2)


@pytest.mark.parametrize(("approved", "sent"), [("01-05", "01-05"), ("01-05 15:00", "01-05"), ("01-05", "01-05 09:00")])
@pytest.mark.parametrize("control", [NEEDS, DEADLINE, ONE_FOR_ONE, NeverAfter(**ORDER, step="approve", earlier="send")])
def test_a_bare_date_violates_no_order_within_its_day(control, approved, sent):
    log = log_of(at(approved, "approve", "o1"), at(sent, "send", "o1"), at("03-01", "revoke", "o2"))
    result = result_of(log, control)
    assert result.passed == result.on_equal_times == ("o1",)


def test_a_bare_date_does_violate_an_order_across_days():
    result = result_of(log_of(at("01-05", "send", "o1"), at("01-06 00:00", "approve", "o1")), NEEDS)
    assert result.findings[0].sentence == "“send” was recorded for o1 on 5 Jan 2024, before “approve” on 6 Jan 2024."


def test_a_cancellation_counts_at_the_same_instant_but_not_on_the_same_date():
    def result(when):
        return result_of(
            log_of(at("01-01", "approve", "o1"), at(when, "revoke", "o1"), at(when, "send", "o1")), ONE_FOR_ONE
        )

    assert result("01-05").on_equal_times == ("o1",)
    assert result("01-05 10:00").findings[0].on_equal_times


@pytest.mark.parametrize(
    ("approved", "sent", "outcome"),
    [
        ("03-25", "04-04", "passed"),
        ("03-25", "04-05", "violated"),  # an hour short of eleven days, since summer time began
        ("03-01", "03-11 23:30", "passed"),
        ("03-01 00:30", "03-11", "passed"),
        ("03-01 23:30", "03-12", "violated"),
        ("03-01 12:00", "03-11 12:00", "passed"),
        ("03-01 12:00", "03-11 12:01", "violated"),
        ("03-25 12:00", "04-04 12:30", "passed"),
    ],
)
def test_a_deadline_is_missed_only_where_that_is_sure(approved, sent, outcome):
    zone = ZoneInfo("Europe/Berlin")
    log = log_of(at(approved, "approve", "o1", zone), at(sent, "send", "o1", zone))
    assert outcomes(result_of(log, DEADLINE)) == {"o1": outcome}


def test_a_stray_late_event_is_pointed_out_and_the_day_of_the_extract_settles_it():
    log = log_of(*(at("01-05", "approve", f"o{n}") for n in range(1000)), at("12-01", "send", "o0"))
    guessed, stated = result_of(log, DEADLINE), result_of(log, DEADLINE, as_of=date(2024, 1, 15))
    assert len(guessed.violated) == 1000
    assert "99.9% of the events are over by 5 Jan 2024" in guessed.remarks[0]
    assert (len(stated.violated), len(stated.open), stated.remarks) == (1, 999, ())


def test_a_violation_gives_its_values_and_its_amount():
    log = log_of(at("01-05", "bill", "v1 o1"), v1={"amount": "1240"}, o1={"amount": 1050.0})
    [finding] = result_of(log, MATCH).findings
    assert (
        finding.sentence == "The “amount” of v1 is 1,240.00, which is 190.00 (18%) over 1,050.00, the “amount” of o1."
    )
    assert (finding.amount, finding.objects, finding.bystanders) == (1240, ("v1",), ("o1",))


def test_amounts_in_different_currencies_are_not_compared_or_added():
    euros, dollars = {"amount": 60, "unit": "EUR", "vendor": "A"}, {"amount": 60, "unit": "usd", "vendor": "A"}
    events = [at("01-05", "bill", f"v{n} o{n}") for n in (1, 2, 3)]
    log = log_of(*events, v1=euros, o1=dollars, v2=euros, o2=euros, v3=dollars, o3=euros)
    result = result_of(log, replace(MATCH, currency="unit"))
    assert result.passed == ("v2",)
    assert result.reasons["v1"] == "The amounts are in different currencies: EUR and USD."
    alike = {**ORDER, "step": "bill", "currency": "unit", "days": 1}
    split = Split(**alike, same=("vendor",), value=Quantity("amount"), max=100)
    assert outcomes(result_of(log, split)) == {"o1": "not_testable", "o2": "violated", "o3": "violated"}
    assert result_of(log, Duplicate(**alike, same=("amount",))).violated == ("o3",)


def test_an_amount_of_unknown_currency_is_not_compared_with_one_in_euros():
    euros, unknown = {"amount": 60, "unit": "EUR"}, {"amount": 99}
    log = log_of(at("01-05", "bill", "v1 o1"), at("01-05", "bill", "v2 o2"), v1=unknown, o1=euros, v2=euros, o2=euros)
    result = result_of(log, replace(MATCH, currency="unit"))
    assert (result.passed, result.reasons) == (("v2",), {"v1": "The currency of one of the amounts is not known."})


def test_a_linked_document_without_events_is_reached_but_not_tested(tmp_path):
    def order(id, amount):
        return {"id": id, "type": "order", "attributes": [{"name": "amount", "value": amount}]}

    links = [{"objectId": "o1"}, {"objectId": "last year"}]
    objects = [order("o1", 10), order("last year", 20), order("v1", 30) | {"type": "bill", "relationships": links}]
    named = [{"objectId": "o1"}, {"objectId": "v1"}]
    events = [{"id": "e1", "type": "send", "time": "2024-01-05T10:00:00Z", "relationships": named}]
    (path := tmp_path / "log.json").write_text(json.dumps({"objects": objects, "events": events}))
    match = Match(id="C", each="bill", value=Quantity("amount"), against=Quantity("amount", via=("order",)))
    assert result_of(read_log(path), match).passed == ("v1",)
    sent = result_of(read_log(path), Count(**ORDER, step="send", min=1))
    assert (outcomes(sent), "1 document of this type" in sent.remarks[0]) == ({"o1": "passed"}, True)


def test_a_log_without_dates_passes_no_deadline():
    log = log_of(at("01-05", "approve", "o1"), at("01-06", "send", "o1"))
    log = replace(log, events=tuple(replace(event, time=event.time.replace(year=1970)) for event in log.events))
    with pytest.raises(InputError, match="it needs dates"):
        result_of(log, Deadline(**ORDER, step="send", earlier="approve", days=3))
    assert result_of(log, Needs(**ORDER, step="send", earlier="approve")).passed == ("o1",)


def test_a_flat_log_may_keep_a_documents_value_on_its_events():
    log = log_of(
        at("01-05", "create", "o1", amount=50),
        at("01-06", "raise", "o1", amount=70),
        at("01-07", "bill", "o2 v1", amount=9),
    )
    result = result_of(log, Limit(**ORDER, value=Quantity("amount"), max=60))
    assert outcomes(result) == {"o1": "violated", "o2": "not_testable"}


def test_a_step_paired_with_itself_asks_for_two_people():
    users = [("o1", "Ann"), ("o1", "Bob"), ("o2", "Ann"), ("o2", "ann")]
    log = log_of(*(at("01-05", "approve", order, user=user) for order, user in users))
    assert result_of(log, Duties(**ORDER, steps=("approve", "approve"), user="user")).violated == ("o2",)


def test_a_verdicts_key_outlasts_a_new_limit_but_not_another_control_under_the_same_id():
    log = log_of(at("01-05", "approve", "o1"), at("03-05", "send", "o1"), at("03-05", "revoke", "o1"))
    reworded, other = replace(DEADLINE, days=20, title="Soon"), NeverAfter(**ORDER, step="send", earlier="approve")
    keys = [result_of(log, control).findings[0].key for control in (DEADLINE, reworded, other)]
    assert keys[0] == keys[1] != keys[2]


LOG = log_of(
    at("01-05", "approve", "o1", user="Ann"),
    at("01-06", "send", "o1 i1"),
    at("01-07", "pay", "v1"),
    o1={"site": "North"},
)


@pytest.mark.parametrize(
    ("control", "message"),
    [
        (replace(NEEDS, each="orders"), "no type “orders”. Did you mean “order”?"),
        (replace(NEEDS, earlier="Aprove"), "no step “Aprove”. Did you mean “approve”?"),
        (replace(NEEDS, step=RelatedStep("send", ("itme",))), "no type “itme”. Did you mean “item”?"),
        (replace(NEEDS, where={"sight": ("North",)}), "no attribute “sight”. Did you mean “site”?"),
        (replace(NEEDS, amount="zzz"), "no attribute “zzz”. It has “site” and “user”."),
        (replace(NEEDS, currency="ccy"), "no attribute “ccy”"),
        (ONE_FOR_ONE, "no step “revoke”"),
        (replace(ONE_FOR_ONE, cancelled_by={"aprove": "pay"}), "neither of its steps. Did you mean “approve”?"),
        (Duties(**ORDER, steps=("approve", "send"), user="User"), "Did you mean “user”?"),
        (Duplicate(**ORDER, step="send", same=("site",), loosely=("sites",)), "Did you mean “site”?"),
        (Limit(**ORDER, value=Quantity("site", minus="send"), max=1), "“minus” needs a “step”"),
        (Count(**ORDER, step="send"), "it allows any number"),
    ],
)
def test_a_slip_is_an_error_that_names_the_control(control, message):
    with pytest.raises(InputError, match=r"^control C1: ") as raised:
        result_of(LOG, control)
    assert message in str(raised.value)


def test_a_step_may_be_declared_absent():
    assert result_of(LOG, ONE_FOR_ONE, optional_steps=("revoke",)).passed == ("o1",)


@pytest.mark.parametrize(
    ("control", "conclusion", "remark"),
    [
        (replace(NEEDS, step="pay"), "it arose nowhere", "“pay” never happens to any order, only to invoice."),
        (replace(NEEDS, where={"site": ("Nroth",)}), "there is no such document", "Did you mean “North”?"),
        (Limit(**ORDER, value=Quantity("site", ("invoice",)), max=1), "values are lacking", "No order is directly"),
    ],
)
def test_a_control_that_tests_nothing_has_not_passed_and_says_why(control, conclusion, remark):
    result = result_of(LOG, control)
    assert result.conclusion == f"Not tested: {conclusion}"
    assert remark in result.remarks[0]


def test_a_control_on_related_documents_says_when_links_were_lost_in_reading(tmp_path):
    link = [{"objectId": "q1", "qualifier": ""}]
    objects = [
        {"id": "o1", "type": "order", "relationships": link},
        {"id": "i1", "type": "item"},
    ]
    named = [{"objectId": "o1"}, {"objectId": "i1"}]
    events = [{"id": "e1", "type": "send", "time": "2024-01-05T10:00:00Z", "relationships": named}]
    (path := tmp_path / "log.json").write_text(json.dumps({"objects": objects, "events": events}))
    log, own = read_log(path), Count(**ORDER, step="send", max=1)
    assert result_of(log, own).remarks == ()
    assert "dropped 1 link" in result_of(log, replace(own, step=RelatedStep("send", ("item",)))).remarks[0]


def test_a_sequence_decides_between_equal_times_and_the_finding_says_so():
    log = log_of(
        *(at("03-01", "pay", "v1", sequence=1), at("03-01", "approve", "v1", sequence=2)),
        *(at("03-01", "approve", "v2", sequence=3), at("03-01", "pay", "v2", sequence=4)),
        *(at("03-01", "pay", "v3", sequence=5), at("03-01 09:00", "approve", "v3")),
        *(at("03-01", "pay", "v0", sequence=6), at("06-01", "close", "o1")),
        **{name: {"vendor": "V1"} for name in ("v0", "v1")},
    )
    needs = result_of(log, Needs(id="C", each="invoice", step="pay", earlier="approve"))
    assert (needs.violated, needs.on_equal_times) == (("v1", "v0"), ("v3",))
    assert needs.findings[0].sentence.endswith("before “approve” on 1 Mar 2024, by the log’s sequence.")
    assert result_of(log, Deadline(id="C", each="invoice", step="pay", earlier="approve", days=5)).violated == ("v1",)
    assert result_of(log, Duplicate(id="C", each="invoice", step="pay", same=("vendor",))).violated == ("v0",)


def test_a_days_steps_are_counted_at_its_end_where_only_some_have_a_sequence():
    log = log_of(at("02-01", "receive", "i1"), at("03-01", "bill", "i1", sequence=1), at("03-01 09:00", "bill", "i1"))
    assert result_of(log, OneForOne(id="C", each="item", step="bill", earlier="receive")).violated == ("i1",)
