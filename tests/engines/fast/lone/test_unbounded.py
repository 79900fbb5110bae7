import pytest
from msgspec.structs import replace

from ocalign_core import EventLog, Ignore, InputError, Settings, align, align_log
from ocalign_core.engines.fast.lone import unbounded
from ocalign_core.fit.hints import Hints, judge
from tests.engines.fast.faults import against_brute_force
from tests.engines.fast.lone.support import lone_case
from tests.support import START, make_log, make_net

# Each order must be delivered, however many are open.
COUNTER = make_net("open: o0>o1", "order: o1>o1,o2", "deliver: o1,o2>o1", "close: o1>oZ")


def log_of(*activities):
    return make_log(*(f"{activity}: o1" for activity in activities))


def result(log, **options):
    [alignment] = align_log(log, COUNTER, Settings(**options))
    return alignment.status, alignment.lower_bound, alignment.cost


@pytest.mark.parametrize("options", [(), ("costs",)], ids=", ".join)
def test_random_unbounded_nets_give_the_cost_of_brute_force(options):
    for n in range(15):
        case = lone_case(f"{options} {n}", options, size=5, events=5, traces=2, unbounded=True)
        for execution in case.executions:
            alignment = align(execution, case.net, case.settings)
            assert against_brute_force(alignment, execution, case.net, case.settings) is None, case


def test_any_number_of_tokens_is_counted():
    assert result(log_of("open", *["order"] * 50, *["deliver"] * 47, "close")) == ("optimal", 3, 3)


def test_a_search_that_is_cut_short_gives_an_alignment_and_a_bound(monkeypatch):
    monkeypatch.setattr(unbounded, "MOST_NODES", 3)
    assert result(log_of("open", "order", "order", "deliver", "close"), time_limit=59) == ("bounded", 1, 7)


def test_equal_times_in_any_order_are_proven_only_where_the_counts_show_the_cost():
    def at_once(*activities):
        log = log_of(*activities)
        return EventLog(tuple(replace(event, time=START) for event in log.events), log.object_types)

    assert result(at_once("open", "order", "close"), equal_times="any-order") == ("optimal", 1, 1)
    assert result(at_once("open", "deliver", "order", "close"), equal_times="any-order") == ("bounded", 0, 2)


@pytest.mark.parametrize(
    ("log", "options"), [(make_log("open: o1 o2"), {}), (log_of("open"), {"open_since": START})], ids=["joined", "open"]
)
def test_what_such_a_net_cannot_judge_is_unsolved_with_the_reason(log, options):
    [alignment] = align_log(log, COUNTER, Settings(**options))
    assert alignment.status == "unsolved"
    assert "grow without bound" in alignment.reason


def test_ignoring_the_step_that_multiplies_tokens_is_refused():
    with pytest.raises(InputError, match="grow without bound in place 'o2'"):
        result(log_of("open", "close"), ignore=(Ignore("order"),))


def test_the_editor_doubts_such_a_net():
    verdict = judge(COUNTER, Hints())
    assert (verdict.faults, [doubt.nodes for doubt in verdict.doubts]) == ((), [("o2",)])
