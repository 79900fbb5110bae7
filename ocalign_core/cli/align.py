"""`ocalign align`."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from typing import TYPE_CHECKING

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.scope import Population, split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.standings import standing_words
from ocalign_core.cli.log_options import add_log_arguments, log_from
from ocalign_core.cli.net_options import add_net_arguments, nets_from
from ocalign_core.cli.outputs import check_outputs, write_findings
from ocalign_core.cli.settings_options import add_settings_arguments, settings_from
from ocalign_core.cli.summary import summary, with_progress
from ocalign_core.discovery.origin import TESTS_NOTHING, only_describes
from ocalign_core.fit import Mismatch, compare
from ocalign_core.fit.joining import joining_mismatches
from ocalign_core.fit.remedies import Include, LeaveOut, RenameActivity
from ocalign_core.formats.nets import DEFAULT_TYPE, read_nets
from ocalign_core.formats.results import write_results
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net
from ocalign_core.run.batch import Batch
from ocalign_core.support.errors import InputError
from ocalign_core.support.processes.dedicating import keep_until_exit

if TYPE_CHECKING:
    from ocalign_core.audit.audit import Audit


def add_arguments(parser: ArgumentParser) -> None:
    add_net_arguments(parser, required=True)
    add = parser.add_argument_group("what to write").add_argument
    add("--json", metavar="OUT", help="every execution's alignment")
    add("--xlsx", metavar="OUT", help="a workbook with the overview and every finding")
    add("--csv", metavar="OUT", help="every finding")
    add_aligning_arguments(parser)
    add_log_arguments(parser)


def add_aligning_arguments(parser: ArgumentParser) -> None:
    add_settings_arguments(parser)
    add = parser.add_argument_group("where to compute").add_argument
    add("--jobs", metavar="N", type=int, help="the most worker processes to use (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler to send the work to")


def run(args: Namespace) -> int:
    check_outputs(
        (args.json, args.xlsx, args.csv),
        (args.log, *args.net, args.costs, args.mapping, args.recipe, args.object_table),
    )
    args.net, object_types = nets_from(args)
    net = read_nets(args.net, object_types)
    log = log_from(args, net.object_types)
    settings, population, alignments = aligned(args, log, net)
    if args.json:
        write_results(population.executions, alignments, args.json)
    audit = findings = None  # wording them can take longer than aligning, and a results file holds none
    if args.xlsx or args.csv:
        audit = _write_findings(args, log, net, settings, population, alignments)
        findings = list(audit.findings.values())
    elif not args.json:
        from ocalign_core.deviations.detection import findings_of

        findings = findings_of(population.executions, {each.execution: each for each in alignments}, net, settings)
    if describes := audit.only_describes if audit else only_describes(net, log):
        print(f"{TESTS_NOTHING} To state your policy, add its rules with 'ocalign restrict'.")
    print(*summary(population, settings, alignments, findings, standing_words(only_describes=describes)), sep="\n")
    keep_until_exit(log, population, alignments, findings)
    return 0


def aligned(args: Namespace, log: EventLog, net: Net) -> tuple[Settings, Population, list[Alignment]]:
    """Standard error is told where the two do not fit."""
    settings = settings_from(args, log, net)
    for mismatch in (*joining_mismatches(log, net, settings), *compare(log, net, settings)):
        if any(isinstance(remedy, Include) for remedy in mismatch.remedies):
            continue  # this very command asked to ignore them
        level = "note" if mismatch.kind == "note" else "warning"
        print(f"{level}: {mismatch.message}{_remedy(mismatch)}", file=sys.stderr)
    population = split_log(log, net, settings)
    if not population.executions:
        raise InputError(_nothing_left(population, log, net), args.log)
    return settings, population, _align(args, population, net, settings)


def _remedy(mismatch: Mismatch) -> str:
    """The option that settles it. Leaving a whole activity out is the auditor's decision, so it is not advised."""
    match mismatch.remedies[:1]:
        case (LeaveOut(_, str(kind)),) if mismatch.kind == "joining":
            return f' To leave it out: --ignore-type "{kind}"'
        case (RenameActivity(old, new),):
            return f' To read it so: --rename "{old}={new}"'
        case (LeaveOut((activity,), str(kind)),):
            return f' To ignore it there: --ignore "{activity}:{kind}"'
    return ""


def _nothing_left(population: Population, log: EventLog, net: Net) -> str:
    if population.events_ignored:
        return "every event is ignored or outside the net's object types, so there is nothing to align"
    types = ", ".join(sorted(set(log.object_types.values()))) or "none"
    advice = "Name one with --object-type" if net.object_types == (DEFAULT_TYPE,) else "Rename them in net or mapping"
    cause = f"no event has an object of the net's types ({', '.join(net.object_types)})"
    return f"{cause}; the log's types are: {types}. {advice}"


def _align(args: Namespace, population: Population, net: Net, settings: Settings) -> list[Alignment]:
    with ExitStack() as stack:
        executor = None
        if args.scheduler:
            from ocalign_core.run.cluster import dask_executor

            executor = stack.enter_context(dask_executor(args.scheduler))
        batch = Batch(population.executions, net, settings, jobs=args.jobs, executor=executor)
        results = {alignment.execution: alignment for alignment in with_progress(batch, len(population.executions))}
    return [results[execution.id] for execution in population.executions]


def _write_findings(
    args: Namespace, log: EventLog, net: Net, settings: Settings, population: Population, alignments: list[Alignment]
) -> "Audit":
    from ocalign_core.audit.audit import Audit
    from ocalign_core.audit.inputs import hash_inputs

    audit = Audit(log, net, settings, population, alignments, hash_inputs(args.log, *args.net))
    write_findings(audit, args.xlsx, args.csv)
    return audit
