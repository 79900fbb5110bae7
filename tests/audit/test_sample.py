"""The purchase-to-pay sample holds what its generator planted, and nothing else."""

import gzip
import json
import runpy

import pytest

from ocalign_core.audit.concentrations import Concentrations
from tests.audit.support import SAMPLE, sample_audit

PLANTED = {
    "“Approve invoice” after “Pay invoice”": ("payment before approval", "user at “Pay invoice”: U603"),
    "“Pay invoice” again": ("double payment", "vendor: V-009"),
    "“Receive goods” is missing": ("no goods receipt", "vendor: V-017"),
    "“Approve order” is missing": ("order not approved", "Aug 2025"),
    "“Change price” is not allowed after “Send order”": ("price changed after sending", "user at “Create order”: U104"),
}


@pytest.fixture(scope="module")
def generator():
    return runpy.run_path(str(SAMPLE / "generate.py"))


def test_the_shipped_files_are_the_generators(generator):
    assert json.loads(gzip.decompress((SAMPLE / "log.json.gz").read_bytes())) == generator["Simulation"]().ocel()
    assert json.loads((SAMPLE / "net.json").read_bytes()) == generator["policy_net"]()
    assert "simulated" in sample_audit().net.name


def test_the_findings_are_the_planted_ones(generator):
    planted, audit = generator["Simulation"]().planted, sample_audit()
    found = {group.title: {o for o in group.objects if not o.startswith("PAY")} for group in audit.groups}
    assert found == {title: planted[failure] for title, (failure, _) in PLANTED.items()}
    assert not any(finding.caveats for finding in audit.findings.values())


def test_each_group_leads_to_where_it_was_planted():
    concentrations = Concentrations(audit := sample_audit())
    for group in audit.groups:
        assert concentrations.of(group)[0].label.endswith(PLANTED[group.title][1])
