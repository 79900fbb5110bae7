"""Audits for tests: from alignments written out by hand, from the engine, and of the purchase-to-pay sample."""

from datetime import UTC, datetime
from functools import cache

from msgspec.structs import replace

from ocalign_core.alignment.scope import split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.inputs import hash_inputs
from ocalign_core.audit.running import audit_log
from ocalign_core.controls.control import Controls, Count
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net
from ocalign_core.log.event_log import Attribute
from ocalign_core.report.dossier import Dossier
from ocalign_core.review.entries import Stamp
from ocalign_core.review.review import Review
from ocalign_core.support.resources import resource_path
from tests.support import make_log, make_net

SAMPLE = resource_path("samples", "purchase-to-pay")
POLICY = make_net("create: o0>o1 i0>i1*", "approve: o1>o2", "pay: o2>oZ i1>iZ*")
PREPARER = Stamp("U900", "preparer", datetime(2026, 1, 5, 9, tzinfo=UTC))
REVIEWER = Stamp("U901", "reviewer", datetime(2026, 1, 6, 9, tzinfo=UTC))


def aligned(log, net=POLICY, settings=None, inputs=()):
    from ocalign_core.run import align_log

    settings = settings or Settings()
    return Audit(log, net, settings, split_log(log, net, settings), align_log(log, net, settings, jobs=1), inputs)


def from_elsewhere(net=POLICY):
    """A log that conforms to the net, with violations of controls by an order and by a type outside the net."""
    log = make_log("create: o1", "approve: o1", "pay: o1", "create: o2", "approve: o2", "pay: o2", "wrap: p1")
    log = with_attributes(log, {"o1": {"amount": 70}}, {"e7": {"amount": 5}})
    controls = (
        Count(id="C1", each="order", step="approve", max=0, where={"amount": (70,)}),
        Count(id="C2", each=log.object_types["p1"], step="wrap", max=0),
    )
    return audit_log(log, net, controls=Controls(controls))


def dossier(audit, *history):
    return Dossier(analyse(audit), Review(history))


def orders(*ways):
    """A log with one order for each way, such as `"create pay"`."""
    return make_log(*(f"{activity}: o{n}" for n, way in enumerate(ways, 1) for activity in way.split()))


def with_attributes(log, objects=None, events=None):
    """`objects` and `events` map an id to its attributes by name."""

    def attributes(values):
        return tuple(Attribute(*item) for item in values.items())

    return replace(
        log,
        events=tuple(replace(e, attributes=attributes((events or {}).get(e.id, {}))) for e in log.events),
        object_attributes={o: attributes(values) for o, values in (objects or {}).items()},
    )


@cache
def sample_audit():
    log, net = SAMPLE / "log.json.gz", SAMPLE / "net.json"
    return aligned(read_log(log), read_net(net), inputs=hash_inputs(log, net))
