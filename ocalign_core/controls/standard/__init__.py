"""The library of standard controls, and fitting them to the names of a log."""

from ocalign_core.controls.control import Control, Controls
from ocalign_core.controls.standard.fitting import fitted
from ocalign_core.controls.standard.guessing import guess_meanings, guess_users
from ocalign_core.controls.standard.order_to_cash import ORDER_TO_CASH
from ocalign_core.controls.standard.presets import preset_controls, preset_fits
from ocalign_core.controls.standard.process import Meanings, Process
from ocalign_core.controls.standard.purchase_to_pay import PURCHASE_TO_PAY
from ocalign_core.controls.vocabulary import Vocabulary
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import listed

PROCESSES = {process.name: process for process in (PURCHASE_TO_PAY, ORDER_TO_CASH)}


def likeliest_process(vocabulary: Vocabulary) -> Process:
    """The one that has a name in the log for most of its steps."""

    def steps_found(process: Process) -> int:
        meanings = guess_meanings(process, vocabulary)
        return sum(role.name in meanings for role in process.roles if role.sort == "step")

    return max(PROCESSES.values(), key=steps_found)


def fits(process: Process, vocabulary: Vocabulary, meanings: Meanings | None = None) -> dict[str, Control | str]:
    """By id, each control in the log's names, or why the log cannot have it.

    What the log's recipe knows goes before a guess, but not before the given `meanings`.
    """
    guessed = guess_meanings(process, vocabulary, meanings)
    known = preset_fits(vocabulary) if guessed == guess_meanings(process, vocabulary) else {}
    return {own.id: known.get(own.id) or fitted(own, process, guessed, vocabulary) for own in process.controls}


def standard_controls(log: EventLog, process: str | None = None, meanings: Meanings | None = None) -> Controls:
    """Those standard controls of "purchase-to-pay" or "order-to-cash" that the log has the steps and attributes for.

    `meanings` gives the log's name for a role, or "" for none. All else is guessed, so read what the controls say.
    A log made of known ERP tables needs no guess, and gets the controls that go with its recipe.
    """
    if process and process not in PROCESSES:
        raise InputError(f"the process is {listed(list(map(repr, PROCESSES)), conjunction='or')}, not {process!r}")
    if not process and not meanings and (brought := preset_controls(log)):
        return brought
    vocabulary = Vocabulary(log)
    chosen = PROCESSES[process] if process else likeliest_process(vocabulary)
    controls = tuple(fit for fit in fits(chosen, vocabulary, meanings).values() if not isinstance(fit, str))
    return Controls(controls, *guess_users(vocabulary, guess_meanings(chosen, vocabulary, meanings).get("user", "")))
