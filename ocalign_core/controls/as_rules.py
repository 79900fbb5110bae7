"""Controls as rules of a net, where a net can say them."""

from ocalign_core.controls.control import Control, Count, Needs, NeverAfter, Step, activity, path
from ocalign_core.net.editing import steps_of
from ocalign_core.net.petri_net import Net
from ocalign_core.net.rules import Rule
from ocalign_core.support.errors import InputError
from ocalign_core.support.names import alike, bare


def as_rule(control: Control, net: Net) -> Rule:
    """The rule that says the same in the net's own names. An InputError gives the reason why there is none."""
    if not isinstance(control, Needs | NeverAfter | Count):
        raise InputError(f"a net cannot say a control of the kind '{control.kind}'")
    if control.where:
        raise InputError("a net knows no attributes, so it cannot say 'where'")
    each = _spelled(control.each, list(net.object_types), f"object type '{control.each}'")

    def own(step: Step) -> str:
        if path(step):
            raise InputError("a rule of a net sees one document's own steps, so it cannot say 'via'")
        return _spelled(activity(step), steps_of(net, each), f"step '{activity(step)}' for '{each}'")

    if isinstance(control, Count):
        return Rule("count", each, own(control.step), min=control.min, max=control.max)
    return Rule("needs" if isinstance(control, Needs) else "never-after", each, own(control.step), own(control.earlier))


def _spelled(name: str, known: list[str], what: str) -> str:
    same = [name] if name in known else [other for other in known if bare(other) == bare(name)]
    if len(same) != 1:
        close = alike(name, known)
        raise InputError(f"the net has no {what}" + (f" (did you mean '{close[0]}'?)" if close else ""))
    return same[0]
