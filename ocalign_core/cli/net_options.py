"""The arguments that name a net, or the BPMN diagrams that make one."""

import sys
from argparse import ArgumentParser, Namespace


def add_net_arguments(parser: ArgumentParser, *, required: bool) -> None:
    parser.add_argument(
        "--net",
        action="append",
        required=required,
        default=[],
        help="the policy: a net as JSON or PNML, or a BPMN diagram; repeat it to join several diagrams",
    )
    parser.add_argument(
        "--object-type",
        metavar="[POOL=]TYPE",
        action="append",
        default=[],
        help="the object type of a BPMN diagram or a plain PNML net; one for each diagram, or for each pool to use",
    )


def nets_from(args: Namespace) -> tuple[list[str], list[str]]:
    """The files and their object types. Only diagrams add up: for other nets, the last of each option holds."""
    if args.net and (len(args.net) > 1 or len(args.object_type) > 1):
        from ocalign_core.formats.nets.reader import NoDiagramError, read_diagrams

        try:
            read_diagrams(args.net[-1:])
        except NoDiagramError:
            print("warning: only BPMN diagrams are joined, so the last --net and --object-type hold", file=sys.stderr)
            return args.net[-1:], args.object_type[-1:]
    return args.net, args.object_type
