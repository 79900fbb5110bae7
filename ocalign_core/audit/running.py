"""A whole audit in one call."""

import os

from ocalign_core.alignment.scope import Population, split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.inputs import hash_input, hash_inputs
from ocalign_core.controls.checking import check_controls
from ocalign_core.controls.control import Controls
from ocalign_core.controls.file import read_controls
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net
from ocalign_core.run import align_all
from ocalign_core.support.errors import InputError


def audit_log(
    log: EventLog | str | os.PathLike[str],
    net: Net | str | os.PathLike[str] | None = None,
    settings: Settings | None = None,
    *,
    controls: Controls | str | os.PathLike[str] | None = None,
    jobs: int | None = 1,
) -> Audit:
    """Check a log against a net, controls or both. Paths are read, and the reports give those files' hashes."""
    if net is None and controls is None:
        raise InputError("an audit needs a net, controls or both")
    settings = settings or Settings()
    inputs = hash_inputs(None if isinstance(log, EventLog) else log, None if isinstance(net, Net) else net)
    inputs += hash_input("controls", None if isinstance(controls, Controls) else controls)
    net = net if isinstance(net, Net | None) else read_net(net)
    controls = controls if isinstance(controls, Controls | None) else read_controls(controls)
    log = log if isinstance(log, EventLog) else read_log(log, object_types=net.object_types if net else ())
    tested = check_controls(log, controls) if controls else []
    population = split_log(log, net, settings) if net else Population(())
    alignments = align_all(population.executions, net, settings, jobs=jobs) if net else []
    return Audit(log, net, settings, population, alignments, inputs, controls=controls, tested=tested)
