"""The arguments that say how to align."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Container, Iterator
from datetime import datetime

from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.fit.remedies import leave_out_type
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net
from ocalign_core.support.errors import InputError


def add_settings_arguments(parser: ArgumentParser) -> None:
    usual, add = Settings(), parser.add_argument_group("how to align").add_argument
    add("--engine", choices=("fast", "paper"), default=usual.engine, help="paper: as published, for small executions")
    add("--time-limit", metavar="SECONDS", type=float, default=usual.time_limit, help="per execution (default: 60)")
    add(
        "--missing-objects",
        choices=("never", "if-needed"),
        default=usual.missing_objects,
        help="whether to add objects where the logged ones cannot finish (default: if-needed)",
    )
    add(
        "--equal-times",
        choices=("file-order", "any-order"),
        default=usual.equal_times,
        help="any-order: events whose order is not known may be in whichever is cheapest (default: file-order)",
    )
    add("--open-since", metavar="DATE", type=_date, help="objects with an event on or after it need not be finished")
    add("--started-before", metavar="DATE", type=_date, help="objects with an event before it may start in any state")
    add("--costs", metavar="FILE", help="costs per activity, as JSON or CSV")
    add(
        "--ignore",
        metavar="ACTIVITY[:TYPE]",
        action="append",
        default=[],
        help="leave out an activity, or a type there",
    )
    add("--ignore-type", metavar="TYPE", action="append", default=[], help="leave out an object type everywhere")
    add("--only-net-activities", action="store_true", help="leave out every activity that the net does not have")
    add("--rename", metavar="OLD=NEW", action="append", default=[], help="read a log's activity under the net's name")


def settings_from(args: Namespace, log: EventLog, net: Net) -> Settings:
    log_costs: dict[str, int] = {}
    model_costs: dict[str, int] = {}
    if args.costs:
        from ocalign_core.formats.costs import read_costs

        log_costs, model_costs = read_costs(args.costs)
    needs_names = args.costs or args.ignore or args.rename or args.only_net_activities
    logged = {event.activity for event in log.events} if needs_names else set()
    rename = dict(_renaming(text, logged) for text in args.rename)
    activities = {*(rename.get(activity, activity) for activity in logged), *net.activities}
    for activity in sorted({*log_costs, *model_costs} - activities):
        print(f"warning: {args.costs}: neither the log nor the net has the activity '{activity}'", file=sys.stderr)
    types = {*log.object_types.values(), *net.object_types} if args.ignore else set()
    ignore = [_ignore(text, activities, types) for text in args.ignore]
    if args.only_net_activities:
        ignore += map(Ignore, sorted(activities - set(net.activities)))
    settings = Settings(
        engine=args.engine,
        time_limit=args.time_limit,
        missing_objects=args.missing_objects,
        open_since=args.open_since,
        started_before=args.started_before,
        log_costs=log_costs,
        model_costs=model_costs,
        ignore=tuple(ignore),
        rename=rename,
        equal_times=args.equal_times,
    )
    for kind in args.ignore_type:
        if kind not in net.object_types:
            raise InputError(f"the net's types are {', '.join(net.object_types)}", place=f"--ignore-type '{kind}'")
        _, settings = leave_out_type(kind, log, net, settings).apply(net, settings)
    return settings


def _splits(text: str, mark: str) -> Iterator[tuple[str, str]]:
    """Names may hold the mark themselves."""
    return ((text[:n], text[n + 1 :]) for n, character in enumerate(text) if character == mark)


def _ignore(text: str, activities: Container[str], types: Container[str]) -> Ignore:
    if text in activities:
        return Ignore(text)
    cause = "neither the log nor the net has this activity"
    for activity, kind in _splits(text, ":"):
        if activity in activities:
            if kind in types:
                return Ignore(activity, kind)
            cause = f"neither the log nor the net has the object type '{kind}'"
    raise InputError(f"{cause}; `ocalign info` lists the log's", place=f"--ignore '{text}'")


def _renaming(text: str, activities: Container[str]) -> tuple[str, str]:
    for old, new in _splits(text, "="):
        if old in activities and new:
            return old, new
    raise InputError("write OLD=NEW, where OLD is an activity of the log", place=f"--rename '{text}'")


def _date(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text.strip())
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not a date: write 2024-12-31, or 2024-12-31T18:00+01:00") from None
