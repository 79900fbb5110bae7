"""Discover a net from a log, with ocpa."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Collection

from ocalign_core.cli.log_options import add_log_arguments, log_from
from ocalign_core.cli.outputs import check_outputs
from ocalign_core.discovery.coverage import coverage_of
from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.discovery.preview import preview_of
from ocalign_core.discovery.proposal import readable
from ocalign_core.discovery.selection import select
from ocalign_core.discovery.worker import discover
from ocalign_core.fit.joining import joining_types
from ocalign_core.fit.links import Links
from ocalign_core.formats.nets import write_net
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net
from ocalign_core.support.wording import counted, listed


def add_arguments(parser: ArgumentParser) -> None:
    add_log_arguments(parser)
    parser.add_argument("--out", metavar="NET", required=True, help="the file to write: JSON, or PNML if named .pnml")
    group = parser.add_argument_group("the part of the log to use (by default, all of it)")
    group.add_argument("--types", metavar="A,B", action="append", help="only these object types")
    group.add_argument("--activities", metavar="A,B", action="append", help="only these activities")
    group.add_argument(
        "--readable",
        action="store_true",
        help="choose as the window does, wherever no other option does: no type that joins the log, "
        "the common activities, the usual variants",
    )
    variants = group.add_mutually_exclusive_group()
    variants.add_argument("--variants", metavar="N", type=int, help="only the N most frequent variants")
    variants.add_argument(
        "--coverage", metavar="SHARE", type=_share, help="only the most frequent variants that hold this share, as 80%%"
    )
    parser.add_argument(
        "--threshold",
        metavar="SHARE",
        type=_share,
        default=1.0,
        help="an arc is regular where this share of its activity's events has exactly one such object (default: 100%%)",
    )


def run(args: Namespace) -> int:
    check_outputs([args.out], (args.log, args.mapping, args.recipe, args.object_table))
    log = log_from(args)
    options = DiscoveryOptions(
        object_types=_names(args.types, set(log.object_types.values())),
        activities=_names(args.activities, {event.activity for event in log.events}),
        variants=args.variants,
        coverage=args.coverage,
        threshold=args.threshold,
    )
    if args.readable:
        options = readable(log, options)
    selection = select(log, options)
    for joining in joining_types(Links(log), options.object_types, options.activities):
        advice = " To leave it out, name the others with --types." if joining.recurring else ""
        print(f"warning: {joining.message}{advice}", file=sys.stderr)
    if selection.kept:
        preview = preview_of(selection)
        print(f"{preview.size}. {preview.variant_share}".strip(), flush=True)
    net = discover(log, options)
    write_net(net, args.out)
    sizes = len(net.object_types), len(net.activities), len(net.places), len(net.transitions)
    parts = map(counted, sizes, ("object type", "activity", "place", "transition"))
    print(f"Wrote {args.out}: {', '.join(parts)}.")
    _describe(log, net, options, advise=not args.readable)
    return 0


def _describe(log: EventLog, net: Net, options: DiscoveryOptions, *, advise: bool) -> None:
    logged = {event.activity for event in log.events}
    left_out = logged - set(options.activities or logged)
    coverage = coverage_of(log, net, left_out)
    print(coverage.message)
    if left_out:
        names = listed([f"“{activity}”" for activity in sorted(left_out)])
        print(f"Left out: {names}. To align without them, give --only-net-activities.")
    if coverage.warning:
        advice = " For the usual paths, try --readable." if advise else ""
        print(f"warning: {coverage.warning}{advice}", file=sys.stderr)
    print("It describes the log, and tests nothing until you add your policy's rules.")


def _names(given: list[str] | None, known: Collection[str]) -> tuple[str, ...] | None:
    """Split at commas, but not inside a name that the log has."""
    if given is None:
        return None
    names = []
    for text in given:
        pieces = text.split(",")
        while pieces:
            spans = ((n, ",".join(pieces[:n])) for n in range(len(pieces), 0, -1))
            matches = ((n, name) for n, span in spans for name in (span, span.strip()) if name in known)
            length, name = next(matches, (1, pieces[0].strip()))
            names.append(name)
            del pieces[:length]
    return tuple(filter(None, names))


def _share(text: str) -> float:
    try:
        share = float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        share = 0
    if not 0 < share <= 1:
        raise ArgumentTypeError(f"'{text}' is not a share: write 0.8 or 80%")
    return share
