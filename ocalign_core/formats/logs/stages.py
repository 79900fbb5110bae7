"""The stages of a step, such as its start and its completion, as XES and tables name them."""

from functools import lru_cache

COMPLETE, START = "complete", "start"
_SAME = {
    COMPLETE: "complete completed completion closed.completed closed.completed.success end ended finish finished ende "
    "nan none null na n/a <na> nat unknown -",  # how programs write that no stage is given
    START: "start started begin beginn running inprogress open.running open.running.inprogress",
}
_STAGES = {name: stage for stage, names in _SAME.items() for name in names.split()}
OTHERS = frozenset(
    {"schedule", "assign", "reassign", "suspend", "resume", "withdraw", "ate_abort", "pi_abort", "autoskip"}
)
RENAMED = "does not complete its activity; named after its stage"


@lru_cache(maxsize=256)
def stage_of(text: str) -> str:
    name = text.strip().lower()
    return _STAGES.get(name, name) or COMPLETE
