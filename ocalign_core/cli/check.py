"""`ocalign check`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

import msgspec

from ocalign_core.alignment.scope import Population
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.inputs import hash_input, hash_inputs
from ocalign_core.cli.align import add_aligning_arguments, aligned
from ocalign_core.cli.log_options import add_log_arguments, log_from
from ocalign_core.cli.net_options import add_net_arguments, nets_from
from ocalign_core.cli.outputs import check_outputs, write_findings
from ocalign_core.cli.summary import summary
from ocalign_core.controls.checking import Checker
from ocalign_core.controls.file import read_controls
from ocalign_core.controls.outcome import LABELS, OUTCOMES, ControlResult
from ocalign_core.controls.standard.presets import preset_controls
from ocalign_core.controls.statements import heading, statement, title
from ocalign_core.discovery.origin import TESTS_NOTHING
from ocalign_core.formats.nets import read_nets
from ocalign_core.report.controls_section import controls_summary
from ocalign_core.support.errors import InputError
from ocalign_core.support.files import replacing
from ocalign_core.support.wording import counted


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--controls", metavar="FILE", help="as saved from the window; known ERP tables bring their own")
    add_net_arguments(parser, required=False)
    add = parser.add_argument_group("what to write").add_argument
    add("--json", metavar="OUT", help="every control's documents by outcome")
    add("--xlsx", metavar="OUT", help="a workbook with the table of controls and every finding")
    add("--csv", metavar="OUT", help="every finding")
    add_aligning_arguments(parser)
    add_log_arguments(parser)


def run(args: Namespace) -> int:
    inputs = args.log, args.controls, *args.net, args.costs, args.mapping, args.recipe, args.object_table
    check_outputs((args.json, args.xlsx, args.csv), inputs)
    controls = read_controls(args.controls) if args.controls else None
    if controls and not controls.controls:
        raise InputError("its list of controls is empty", args.controls)
    args.net, object_types = nets_from(args)
    net = read_nets(args.net, object_types) if args.net else None
    checker = Checker(log := log_from(args, net.object_types if net else ()))
    if not (controls := controls or preset_controls(log)):
        raise InputError("this log brings no controls of its own. Name a file of them with --controls", args.log)
    checker.refuse_faults(controls, args.controls)
    settings, population, alignments = aligned(args, log, net) if net else (Settings(), Population(()), [])
    hashes = hash_inputs(args.log, *args.net) + hash_input("controls", args.controls)
    audit = Audit(
        log, net, settings, population, alignments, hashes, controls=controls, tested=checker.results(controls)
    )
    if args.json:
        with replacing(args.json) as temporary:
            temporary.write_bytes(msgspec.json.encode({"controls": list(map(_as_json, audit.control_results))}))
    write_findings(audit, args.xlsx, args.csv)
    if audit.only_describes:
        print(TESTS_NOTHING)
    if net:
        print(*summary(population, settings, alignments, audit.findings.values(), audit.standing_words), "", sep="\n")
    print(*_report(audit), sep="\n")
    return 0


def _as_json(result: ControlResult) -> dict[str, object]:
    control = result.control
    about = {"id": control.id, "title": title(control), "statement": statement(control)}
    findings = [
        {"document": f.objects[0], "number": f.name, "key": f.key, "sentence": f.in_full, "amount": f.amount}
        for f in result.findings
    ]
    return {
        **about,
        "conclusion": result.conclusion,
        "population": result.population,
        **{outcome: sorted(result.documents(outcome)) for outcome in OUTCOMES},
        "on_equal_times": sorted(result.on_equal_times),
        "findings": findings,
        "reasons": result.reasons,
        "remarks": result.remarks,
    }


def _report(audit: Audit) -> Iterator[str]:
    for result in audit.control_results:
        counts = [f"{n:,} {LABELS[outcome].lower()}" for outcome in OUTCOMES if (n := len(result.documents(outcome)))]
        yield heading(result.control)
        yield f"  {result.conclusion}. Population {result.population:,}{': ' * bool(counts)}{', '.join(counts)}."
        if tied := len(result.on_equal_times):
            yield f"  {tied:,} passed only because equal times never violate an order."
        yield from (f"  Note: {remark}" for remark in result.remarks)
    both = sum(bool(finding.moves) for result in audit.control_results for finding in result.findings)
    once = f", of which {both:,} are seen by the net and by a control" * bool(both)
    yield f"\n{controls_summary(audit)} {counted(len(audit.findings), 'finding')} in all{once}."
