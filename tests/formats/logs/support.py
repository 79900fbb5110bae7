"""Short ways to write log files and to look at what was read."""

import json
from datetime import UTC, datetime


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


def event(id="e1", objects=("c1",), **fields):
    """An event of OCEL 2.0 JSON."""
    links = [{"objectId": o, "qualifier": ""} for o in objects]
    return {"id": id, "type": "wash", "time": "2024-05-01T08:00:00Z", "relationships": links, **fields}


def ocel(*events, objects=("c1",), **keys):
    """OCEL 2.0 JSON in which every object is a cup, unless it is given in full."""
    declared = [o if isinstance(o, dict) else {"id": o, "type": "cup"} for o in objects]
    return json.dumps({"events": list(events), "objects": declared, **keys})


def content(log):
    return log.events, dict(log.object_types), dict(log.object_attributes)


def counts(log):
    return log.account.events, log.account.objects, log.account.links


def remark(log, words):
    """The one remark whose reason has these words."""
    (found,) = [own for own in log.account.remarks if words in own.reason]
    return found


def values(log, name):
    return [own.value for made in log.events for own in made.attributes if own.name == name]
