"""Builds the self-contained bundle, or checks what is shipped."""

import argparse

from bundle.bare_root import check_bundle
from bundle.build import build
from bundle.installs import check_installs

JOBS = {"build": build, "check": check_bundle, "check-installs": check_installs}

parser = argparse.ArgumentParser(prog="run.py bundle", description=__doc__)
parser.add_argument(
    "job",
    nargs="?",
    choices=JOBS,
    default="build",
    help="check runs the built bundle on a bare system; check-installs tries a wheel and a git URL",
)
JOBS[parser.parse_args().job]()
