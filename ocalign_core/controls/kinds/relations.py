"""Controls on the documents that a document is related to."""

from ocalign_core.controls.control import Belongs, Same, activity
from ocalign_core.controls.documents import Documents
from ocalign_core.controls.occurrences import before
from ocalign_core.controls.outcome import CITED, DID_NOT_ARISE, PASSED, Judgement, NotTestable, Test
from ocalign_core.controls.values import comparable
from ocalign_core.support.wording import day, listed


def same(control: Same, documents: Documents) -> Test:
    def test(document: str) -> Judgement:
        related = documents.related(document, control.via)
        holders = (document, *related)
        shown: dict[str, tuple[str, str]] = {}
        for holder in holders:
            if (value := documents.value(holder, control.of)) is not None:
                shown.setdefault(comparable(value), (holder, f"“{value}” on {documents.named(holder)}"))
        if len(shown) > 1:
            others = tuple(holder for holder, _ in shown.values() if holder != document)
            values = listed([text for _, text in shown.values()])
            sentence = f"The “{control.of}” differs for {documents.named(document)}: it is {values}."
            return Judgement("violated", sentence, others=others[:CITED])
        for holder in holders:
            documents.sure_value(holder, control.of)
        return PASSED if related else DID_NOT_ARISE

    return test


def belongs(control: Belongs, documents: Documents) -> Test:
    name = activity(control.step)

    def test(document: str) -> Judgement:
        naming = [event for event in documents.events_of[document] if documents.named_by(event, control.to)]
        if not naming:
            return DID_NOT_ARISE
        steps = documents.steps(document, control.step)
        earliest = [step.event for step in steps if not before(steps[0], step)]
        owners = list({owner: None for event in earliest for owner in documents.named_by(event, control.to)})
        if len(owners) != 1:
            cause = f"its first “{name}” names {listed(owners) or 'none'}" if steps else f"it has no “{name}”"
            raise NotTestable(f"The {control.to} of {documents.named(document)} is not known: {cause}.")
        strays = [event for event in naming if owners[0] not in documents.named_by(event, control.to)]
        if not strays:
            return PASSED
        others = documents.named_by(strays[0], control.to)
        sentence = (
            f"“{strays[0].activity}” on {day(strays[0].time)} names {documents.named(document)} with "
            f"{documents.all_named(others)}, but by “{name}” it belongs to {documents.named(owners[0])}."
        )
        return Judgement("violated", sentence, tuple(strays), (earliest[0],), (owners[0], *others[:CITED]))

    return test
