from ocalign_core import split_log
from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.audit import Audit


def restore(workspace, log, net, settings, alignments, **files):
    """Fill the workspace without a run."""
    audit = Audit(log, net, settings, split_log(log, net, settings), alignments)
    workspace.restore(audit, **files)
    workspace.set_findings(analyse(audit).by_execution)
