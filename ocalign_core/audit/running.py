"""A whole audit in one call."""

import os

from ocalign_core.alignment.scope import split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.inputs import hash_inputs
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net
from ocalign_core.run import align_log


def audit_log(
    log: EventLog | str | os.PathLike[str],
    net: Net | str | os.PathLike[str],
    settings: Settings | None = None,
    *,
    jobs: int | None = 1,
) -> Audit:
    """Align a log with a net, and word the findings. Paths are read, and the reports give those files' hashes."""
    settings = settings or Settings()
    inputs = hash_inputs(None if isinstance(log, EventLog) else log, None if isinstance(net, Net) else net)
    net = net if isinstance(net, Net) else read_net(net)
    log = log if isinstance(log, EventLog) else read_log(log, object_types=net.object_types)
    return Audit(log, net, settings, split_log(log, net, settings), align_log(log, net, settings, jobs=jobs), inputs)
