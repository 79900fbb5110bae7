import pytest

from ocalign_core import read_log
from ocalign_core.controls.checking import check_controls
from ocalign_core.controls.control import RelatedStep
from ocalign_core.controls.names import mentions
from ocalign_core.controls.standard import PROCESSES, standard_controls
from ocalign_core.controls.standard.guessing import guess_meanings, guess_users
from ocalign_core.controls.vocabulary import Vocabulary
from tests.controls.support import at, log_of
from tests.support import DATA, make_log


def by_id(controls):
    return {control.id: control for control in controls.controls}


@pytest.mark.parametrize("process", PROCESSES.values())
def test_a_standard_control_has_a_risk_and_names_only_roles(process):
    named = {mention.name for control in process.controls for mention in mentions(control)}
    assert named == {role.name for role in process.roles}
    assert all(control.title and control.risk for control in process.controls)


def test_guessed_controls_find_what_those_written_for_the_log_find():
    log = read_log(DATA / "controls" / "simulated.json.gz")
    controls = standard_controls(log)
    found = {result.control.id: len(result.violated) for result in check_controls(log, controls)}
    assert (found["P2P-01"], found["P2P-02"], found["P2P-05"], found["P2P-07"], found["P2P-09"]) == (19, 9, 37, 45, 7)
    assert by_id(controls)["P2P-11"].step == RelatedStep("pay", ("invoice",))
    assert "P2P-12" not in found  # no invoice is approved in this log


def test_a_flat_log_gets_no_control_that_needs_two_types():
    steps = ["Create Purchase Order Item", "Cancel Goods Receipt", "Record Goods Receipt", "Vendor creates invoice"]
    steps += ["Record Invoice Receipt", "Remove Payment Block", "Clear Invoice"]
    log = log_of(*(at("01-05", step, "o1", User="NONE") for step in steps), o1={"Vendor": "A", "Net worth": 5})
    controls = by_id(standard_controls(log))
    assert controls["P2P-07"].cancelled_by == {"Record Goods Receipt": "Cancel Goods Receipt"}
    assert controls["P2P-13"].steps == ("Record Invoice Receipt", "Clear Invoice")
    assert not controls.keys() & {"P2P-03", "P2P-08", "P2P-09"}


def test_sales_are_told_from_purchases_and_a_meaning_can_be_given():
    steps = ["Create sales order", "Post goods issue", "Create billing document", "Money in"]
    log = log_of(*(at("01-05", step, "o1 i1 v1") for step in steps))
    assert by_id(standard_controls(log)).keys() == {"O2C-03", "O2C-05", "O2C-06"}
    assert by_id(standard_controls(log, "order-to-cash", {"receive payment": "Money in"}))["O2C-11"].step == "Money in"


def test_no_person_is_guessed_to_be_a_program():
    users = ["batch_01", "batch_02", "BOT7", "Botha", "Jobst", "SYSTEM", "NONE", "Ann"]
    vocabulary = Vocabulary(log_of(*(at("01-05", "pay", "v1", user=user) for user in users)))
    assert guess_users(vocabulary, "user") == (("BOT7", "SYSTEM", "batch*"), ("NONE",))


def test_a_step_called_pay_is_the_payment_though_another_clears_the_invoice():
    vocabulary = Vocabulary(make_log("Post invoice: i1", "Pay: i1", "Clear invoice: i2"))
    assert guess_meanings(PROCESSES["purchase-to-pay"], vocabulary)["pay invoice"] == "Pay"
