from random import Random

import pytest
from msgspec.structs import replace

from ocalign_core import Execution, Settings, check_alignment, split_log
from ocalign_core.run import twins
from ocalign_core.run.aligner import Aligner
from tests.engines.fast.random_cases import OPTIONS, random_case
from tests.engines.fast.test_equal_times import with_ties
from tests.support import START, make_log, make_net, timed

APPROVAL = make_net("approve: o0>o1", "pay: o1>oZ")


def renamed(execution):
    """The new names sort the other way round."""
    name = {o: f"{999 - n}" for n, o in enumerate(sorted(execution.object_types))}
    events = [replace(e, id=f"twin of {e.id}", objects=tuple(map(name.get, e.objects))) for e in execution.events]
    return Execution(min(name.values()), tuple(events), {name[o]: kind for o, kind in execution.object_types.items()})


@pytest.mark.parametrize("equal_times", ["file-order", "any-order"])
def test_a_twin_gets_what_it_would_get_by_itself(equal_times):
    for seed in range(40):
        options = Random(seed).sample(OPTIONS, seed % 3)
        case = random_case(f"twins {seed}", options, objects=3, events=5, equal_times=equal_times)
        aligner = Aligner(case.net, case.settings)
        for execution in (with_ties(own, Random(seed), seed % 2) for own in case.executions):
            aligner.align(execution)
            twin = renamed(execution)
            found = aligner.align(twin)
            check_alignment(found, twin, case.net, case.settings)
            assert found == Aligner(case.net, case.settings).align(twin), case


@pytest.mark.parametrize(
    ("times", "costs"),
    [((0, 0, 1, 2), [0, 2]), (("day", 1, 2, 3), [0, 2]), (((0, 1), (0, 1), (1, 1), (1, 2)), [0, 2])],
    ids=["equal times", "a whole day", "sequence numbers"],
)
def test_executions_whose_orders_are_known_differently_are_no_twins(times, costs):
    log = timed(make_log("pay: o1", "approve: o1", "pay: o2", "approve: o2"), *times)
    aligner = Aligner(APPROVAL, Settings(equal_times="any-order"))
    assert [aligner.align(execution).cost for execution in split_log(log, APPROVAL).executions] == costs


@pytest.mark.parametrize(
    ("activity", "option", "costs"), [("approve", "open_since", [1, 0]), ("pay", "started_before", [0, 1])]
)
def test_executions_on_both_sides_of_a_cut_off_are_no_twins(activity, option, costs):
    log = make_log(f"{activity}: o1", f"{activity}: o2")
    aligner = Aligner(APPROVAL, Settings(**{option: START.replace(hour=12)}))
    assert [aligner.align(execution).cost for execution in split_log(log, APPROVAL).executions] == costs


@pytest.mark.parametrize(("limit", "replays"), [(None, 1), ("MOST_EVENTS", 3)])
def test_a_shape_is_aligned_once(limit, replays, monkeypatch):
    if limit:
        monkeypatch.setattr(twins, limit, 0)
    aligner, replayed = Aligner(APPROVAL, Settings()), []
    monkeypatch.setattr(aligner._replay, "check", lambda *arguments: replayed.append(arguments))
    alignments = aligner.align_each(split_log(make_log("pay: o1", "pay: o2", "pay: o3"), APPROVAL).executions)
    assert [alignment.moves[0].objects for alignment in alignments] == [("o1",), ("o2",), ("o3",)]
    assert len(replayed) == replays
