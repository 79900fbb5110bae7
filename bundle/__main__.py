"""Builds the self-contained bundle, or checks what is shipped."""

import argparse

from bundle.bare_root import check_bundle
from bundle.build import build
from bundle.installs import check_installs
from bundle.measure import measure
from ocalign_core.support.processes.streams import provide_streams

JOBS = {"build": build, "check": check_bundle, "check-installs": check_installs, "measure": measure}

parser = argparse.ArgumentParser(prog="run.py bundle", description=__doc__)
parser.add_argument(
    "job",
    nargs="?",
    choices=JOBS,
    default="build",
    help="check tries the built bundle; check-installs tries a wheel and a git URL; measure gives size and start-up",
)
provide_streams()
JOBS[parser.parse_args().job]()
