"""Guessing which of a log's names are meant."""

import re
from collections import Counter
from collections.abc import Sequence

from ocalign_core.controls.clues import likeliest, words_of
from ocalign_core.controls.standard.process import CANCEL, USER, Meanings, Process, Role
from ocalign_core.controls.vocabulary import Vocabulary

_NOT_THE_STEP = re.compile(
    rf"\b({CANCEL}|delet|reject|block|remind|reactivat|delegat|fail|chang(?!.*price)|requisition)"
)
_SYSTEM_USER = re.compile(r"(batch|system|robot|rpa|bot|auto|job|rfc|wf.?batch|interface|ddic)(?![a-z])", re.IGNORECASE)
_NOBODY = {"none", "null", "n/a", "na", "nan", "unknown", "undefined", "-", "?", "#"}


def guess_meanings(process: Process, vocabulary: Vocabulary, known: Meanings | None = None) -> dict[str, str]:
    """The `known` meanings, where "" says that there is none, and a guess for each other role that has a likely one."""
    meanings = dict(known or {})
    for role in process.roles:
        if role.name not in meanings:
            names = candidates(role, meanings, vocabulary)
            flat = role.sort == "type" and len(names) == 1
            meanings[role.name] = names[0] if flat else _best(role, names)
    return {role: name for role, name in meanings.items() if name}


def candidates(role: Role, meanings: Meanings, vocabulary: Vocabulary) -> list[str]:
    """The names that the role could have, given those of the roles before it."""
    owner = meanings.get(role.owner, "")
    if role.owner and not owner:
        return []
    match role.sort:
        case "type":
            return sorted(vocabulary.documents)
        case "step":
            return sorted(vocabulary.steps[owner] if owner else vocabulary.events)
        case "attribute":
            return sorted(vocabulary.attributes(owner))
        case "event attribute":
            return sorted(vocabulary.event_attributes[owner]) if owner else vocabulary.all_event_attributes


def guess_user_attribute(vocabulary: Vocabulary) -> str:
    return _best(USER, vocabulary.all_event_attributes)


def guess_users(vocabulary: Vocabulary, attribute: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Patterns for the users that seem to be programs, and the values that seem to mean nobody."""
    events = vocabulary.log.events if attribute else ()
    users = Counter(str(own.value) for event in events for own in event.attributes if own.name == attribute)
    system = {found[0] + "*" * (found[0] != user) for user in users if (found := _SYSTEM_USER.match(user))}
    # `bot*` would also take Botha for a program.
    safe = {p for p in system if all(_SYSTEM_USER.match(u) for u in users if u.lower().startswith(p[:-1].lower()))}
    singly = {u for u in users if (found := _SYSTEM_USER.match(u)) and not {u, f"{found[0]}*"} & safe}
    return tuple(sorted(safe | singly)), tuple(sorted(user for user in users if user.strip().lower() in _NOBODY))


def _best(role: Role, names: Sequence[str]) -> str:
    any_name = role.sort != "step" or role.undoes
    return likeliest(role.clues, (name for name in names if any_name or not _NOT_THE_STEP.search(words_of(name))))
