import pytest
from msgspec.structs import replace

from ocalign_core import InputError, read_log
from ocalign_core.controls.checking import check_controls
from ocalign_core.controls.control import Needs, RelatedStep
from ocalign_core.controls.file import read_controls
from ocalign_core.controls.names import mentions
from ocalign_core.controls.standard import PROCESSES, fits, standard_controls
from ocalign_core.controls.standard.guessing import guess_meanings, guess_users
from ocalign_core.controls.standard.presets import PRESETS
from ocalign_core.controls.vocabulary import Vocabulary
from ocalign_core.support.resources import resource_path
from tests.controls.support import at, log_of, result_of
from tests.support import DATA, SHARED, make_log, needs_shared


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


def test_an_id_means_one_control_in_the_library_the_recipes_and_the_sample():
    library = [control for process in PROCESSES.values() for control in process.controls]
    sample = read_controls(resource_path("samples", "purchase-to-pay", "controls.json")).controls
    everywhere = [*library, *sample, *(control for preset in PRESETS.values() for control in preset)]
    assert len({(c.id, c.kind, c.title, c.risk) for c in everywhere}) == len({c.id for c in everywhere})


@needs_shared
def test_the_library_offers_known_tables_what_their_recipe_brings_and_nothing_that_misreads_them():
    log = read_log(SHARED / "erp" / "sap-gbi" / "client375")
    brought, offered = by_id(standard_controls(log)), by_id(standard_controls(log, "purchase-to-pay"))
    assert {id for id in offered if offered[id] != brought.get(id)} == {"P2P-03"}
    assert offered["P2P-03"].currency == "currency"
    assert "part payments" in fits(PROCESSES["purchase-to-pay"], Vocabulary(log))["P2P-14"]


def test_orders_in_two_currencies_are_no_split_and_a_control_that_ignores_them_is_told():
    orders = {f"o{n}": {"vendor": "V1", "amount": 6000, "Currency": own} for n, own in enumerate(("EUR", "INR"))}
    log = log_of(at("01-05", "Create order", "o0 i0"), at("01-05", "Create order", "o1 i1"), **orders)
    split = by_id(standard_controls(log, "purchase-to-pay"))["P2P-03"]
    assert (result_of(log, split).violated, result_of(log, split).remarks) == ((), ())
    assert "Name “Currency” as the currency" in result_of(log, replace(split, currency="")).remarks[0]


@pytest.mark.parametrize(("passing", "remarks"), [(0, 1), (1, 0)])
def test_an_order_of_steps_that_no_document_keeps_is_doubted(passing, remarks):
    paid = [at("01-05", "pay", f"v{n}") for n in range(21)]
    log = log_of(*paid, at("01-01" if passing else "01-09", "approve", "v0"))
    assert len(result_of(log, Needs(id="C", each="invoice", step="pay", earlier="approve")).remarks) == remarks


def test_one_quantity_for_several_lines_is_not_offered_as_a_standard_test_and_warned_of_otherwise():
    ordered = {"i1": {"quantity": 10}, "i2": {"quantity": 10}}
    created = at("01-01", "Create order", "o1 i1 i2")
    apart = log_of(created, *(at("01-02", "Receive goods", line, quantity=10) for line in ordered), **ordered)
    together = log_of(created, at("01-02", "Receive goods", "i1 i2", quantity=20), **ordered)
    control = by_id(standard_controls(apart, "purchase-to-pay"))["P2P-05"]
    assert "P2P-05" not in by_id(standard_controls(together, "purchase-to-pay"))
    assert result_of(apart, control).remarks == ()
    assert result_of(together, control).remarks == (
        "“Receive goods” can name more than one item. Each gets its whole “quantity”.",
    )


def test_an_unknown_process_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match="'purchase-to-pay' or 'order-to-cash', not 'p2p'"):
        standard_controls(make_log("create: o1"), "p2p")
