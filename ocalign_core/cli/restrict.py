"""Add controls to a net as rules."""

import sys
from argparse import ArgumentParser, Namespace

from ocalign_core.cli.outputs import check_outputs
from ocalign_core.controls.as_rules import as_rule
from ocalign_core.controls.file import read_controls
from ocalign_core.formats.nets import read_net, write_net
from ocalign_core.net.checks import check_net
from ocalign_core.net.monitors import add_rule
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("net", metavar="NET", help="the net to begin with")
    parser.add_argument(
        "--controls", metavar="FILE", required=True, help="controls of the kinds needs, never-after and count"
    )
    parser.add_argument("--out", metavar="OUT", required=True, help="the file to write: JSON, or PNML if named .pnml")
    parser.add_argument("--object-type", metavar="TYPE", help="the type of a net that names none (default: case)")


def run(args: Namespace) -> int:
    check_outputs([args.out], (args.net, args.controls))
    net, refusals = read_net(args.net, object_type=args.object_type), []
    for control in read_controls(args.controls).controls:
        try:
            stricter = add_rule(net, as_rule(control, net))
            check_net(stricter)
        except InputError as error:
            refusals.append(f"  control {control.id}: {error.cause}\n")
        else:
            net = stricter
    if refusals:
        advice = "Take such a control out of the file, and test it as a control with 'ocalign check'"
        cause = f"{counted(len(refusals), 'control')} cannot go into the net, so nothing was written."
        raise InputError(f"{cause}\n{''.join(refusals)}{advice}", args.controls)
    write_net(net, args.out)
    print(f"Wrote {args.out}, with {counted(len(net.rules), 'rule')}.")
    for rule in net.rules:
        print(f"  {rule.sentence}")
    for note in net.notes:
        print(f"note: {note}", file=sys.stderr)
    if any(rule.earlier for rule in net.rules):
        print("Equal times never break a control's order. For the same here, align with --equal-times any-order.")
    return 0
