"""The sample's controls find what its generator planted, and nothing else."""

import runpy

from ocalign_core import read_log
from ocalign_core.controls.checking import check_controls
from ocalign_core.controls.file import read_controls
from ocalign_core.support.resources import resource_path

SAMPLE = resource_path("samples", "purchase-to-pay")
PLANTED = {
    "P2P-02": "own order approved",
    "P2P-08": "invoice over the order",
    "P2P-09": "invoice from another vendor",
    "P2P-10": "reference used twice",
    "P2P-13": "own invoice paid",
}


def test_the_violations_are_the_planted_ones():
    generator, log = runpy.run_path(str(SAMPLE / "generate.py")), read_log(SAMPLE / "log.json.gz")
    controls, planted = read_controls(SAMPLE / "controls.json"), generator["Simulation"]().planted
    assert controls == generator["policy_controls"](log)
    results = check_controls(log, controls)
    assert {r.control.id: set(r.violated) for r in results if r.violated} == {c: planted[f] for c, f in PLANTED.items()}
    assert {document for r in results for document in r.not_testable} == planted["approver not recorded"] != set()
