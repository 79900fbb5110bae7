import pytest
from msgspec.structs import replace

from ocalign_core.audit.counts import accused, documents
from ocalign_core.audit.particulars import Particulars
from ocalign_core.audit.running import audit_log
from ocalign_core.controls.control import Controls, Duties
from ocalign_core.controls.standard.guessing import guess_user_attribute
from ocalign_core.controls.vocabulary import Vocabulary
from tests.audit.support import aligned, orders, with_attributes
from tests.support import make_log


def told(log):
    audit = aligned(log)
    particulars = Particulars(audit)
    return [(particulars.who(finding), particulars.counterparty(finding)) for finding in audit.findings.values()]


def test_who_took_the_deviating_step_is_named_and_nobody_is_for_a_missing_one():
    users = {f"e{n}": {"USNAM": f"U{n}", "user agent": "x"} for n in range(1, 7)}
    log = with_attributes(orders("create approve pay pay", "create pay"), {"o1": {"Vendor": "V1"}}, users)
    assert told(log) == [("U4", "V1"), ("", "")]
    assert Particulars(aligned(log)).basis == "Who is taken from “USNAM”. The counterparty is taken from “Vendor”."


def test_a_counterparty_is_taken_from_events_or_partners_only_where_they_agree():
    log = make_log("create: o1 i1", "pay: o1 i1", "create: o2 i2 i3", "pay: o2 i2 i3", "create: o3", "pay: o3")
    vendors = {"i1": {"supplier": "V1"}, "i2": {"supplier": "V2"}, "i3": {"supplier": "V3"}}
    assert told(with_attributes(log, vendors, {"e5": {"supplier": "V4"}})) == [("", "V1"), ("", ""), ("", "V4")]


def test_staff_and_customers_may_be_objects_outside_the_net():
    log = make_log("create: o1 p1", "approve: o1", "pay: o1", "pay: o1 p2")
    assert told(replace(log, object_types={"o1": "order", "p1": "customers", "p2": "employees"})) == [("p2", "p1")]


@pytest.mark.parametrize(
    ("kind", "one", "two"),
    [
        ("invoice", "1 invoice", "2 invoices"),
        ("orders", "1 order", "2 orders"),
        ("deliveries", "1 delivery", "2 deliveries"),
        ("process", "1 process", "2 processes"),
    ],
)
def test_a_type_is_counted_whether_it_is_named_in_the_singular_or_the_plural(kind, one, two):
    assert (documents(1, kind), documents(2, kind)) == (one, two)


def test_documents_are_counted_once_and_by_type():
    (finding,) = aligned(orders("create pay")).findings.values()
    findings = [replace(finding, objects=tuple(objects)) for objects in ("abc", "bcdefg")]
    types = dict(zip("abcdefg", ["item"] * 3 + ["order"] * 2 + ["box", "bill"], strict=True))
    assert accused(findings[:1], types) == "3 items"
    assert accused([replace(finding, objects=tuple("dabc"))], types) == "3 items and 1 order"
    assert accused(findings, types) == "7 documents"


@pytest.mark.parametrize(("items", "party"), [(49, "V1"), (50, "")])
def test_an_event_of_very_many_documents_says_nothing_of_their_counterparty(items, party):
    together = " ".join(["o1", *(f"i{n}" for n in range(items))])
    log = with_attributes(make_log(f"create: {together}", f"pay: {together}"), {"i1": {"supplier": "V1"}})
    assert told(log) == [("", party)]


@pytest.mark.parametrize(
    ("names", "user"),
    [(["User agent", "Posted by"], "Posted by"), (["org:resource", "UserName"], "UserName"), (["User type"], "")],
)
def test_findings_and_standard_controls_take_the_same_column_for_the_user(names, user):
    log = with_attributes(orders("create pay"), events={"e1": dict.fromkeys(names, "U1")})
    assert guess_user_attribute(Vocabulary(log)) == user
    assert Particulars(aligned(log)).basis == f"Who is taken from “{user}”." * bool(user)


def test_the_column_that_a_control_names_for_the_user_goes_before_a_guess():
    log = with_attributes(orders("create pay"), events={e: {"user": "U1", "login": "L1"} for e in ("e1", "e2")})
    control = Duties(id="C1", each="order", steps=("create", "pay"), user="login")
    assert Particulars(audit_log(log, controls=Controls((control,)))).basis == "Who is taken from “login”."
