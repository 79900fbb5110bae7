"""From alignments to filed evidence, on copies of the purchase-to-pay sample. Arguments are numbers of events."""

import argparse
import gc
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec.structs import replace

from ocalign_core.alignment.scope import split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.audit import Audit
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net
from ocalign_core.log.event_log import EventLog
from ocalign_core.project.file import ProjectFile
from ocalign_core.report.dossier import Dossier
from ocalign_core.report.spreadsheets import write_csv, write_xlsx
from ocalign_core.review.entries import Stamp
from ocalign_core.review.review import decide
from ocalign_core.run import align_log
from ocalign_core.support.resources import resource_path


def copied_sample(events: int) -> Audit:
    """The sample and its alignments side by side under new ids, until there are about this many events."""
    folder = resource_path("samples", "purchase-to-pay")
    log, net = read_log(folder / "log.json.gz"), read_net(folder / "net.json")
    tags = [f"{n}:" for n in range(max(1, round(events / len(log.events))))]

    def tagged(tag: str, ids: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(tag + o for o in ids)

    alignments = [
        replace(
            a,
            execution=tag + a.execution,
            moves=tuple(replace(m, event=m.event and tag + m.event, objects=tagged(tag, m.objects)) for m in a.moves),
        )
        for a in align_log(log, net, jobs=1)
        for tag in tags
    ]
    copies = EventLog(
        tuple(replace(e, id=tag + e.id, objects=tagged(tag, e.objects)) for e in log.events for tag in tags),
        {tag + o: kind for o, kind in log.object_types.items() for tag in tags},
        {tag + o: own for o, own in log.object_attributes.items() for tag in tags},
    )
    return Audit(copies, net, Settings(), split_log(copies, net), alignments)


def steps(audit: Audit, folder: Path) -> Iterator[tuple[str, Callable[[], object]]]:
    path, stamp = folder / "audit.ocalign", Stamp.now("U900", "preparer")
    made: dict[str, ProjectFile] = {}
    yield "findings and groups", lambda: audit.groups
    yield "overview, amounts and ranking", lambda: analyse(audit)
    concentrations, largest = analyse(audit).concentrations, audit.groups[0]
    yield "over-represented values of the largest group", lambda: concentrations.of(largest)
    yield "save a new project", lambda: made.update(project=ProjectFile.create(path, audit))
    yield "commit a verdict", lambda: made["project"].record(decide(stamp, "accepted", largest.findings[:1]))
    yield "commit a verdict for the largest group", lambda: made["project"].record(decide(stamp, "accepted", largest))
    yield "open the project, with the replay check", lambda: ProjectFile.open(path)
    yield "write CSV", lambda: write_csv(Dossier(analyse(audit)), folder / "findings.csv")
    yield "write XLSX", lambda: write_xlsx(Dossier(analyse(audit)), folder / "findings.xlsx")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("events", nargs="*", type=int, default=[100_000, 1_000_000])
    gc.disable()  # as in the window
    headings, seconds = [], dict[str, list[str]]()
    for events in parser.parse_args().events:
        audit = copied_sample(events)
        with TemporaryDirectory() as folder:
            for name, step in steps(audit, Path(folder)):
                start = time.perf_counter()
                step()
                seconds.setdefault(name, []).append(f"{time.perf_counter() - start:.3f}")
        headings.append(f"{len(audit.log.events):,} events, {len(audit.findings):,} findings")
    print(f"| seconds | {' | '.join(headings)} |\n|---|{'--:|' * len(headings)}")
    for name, own in seconds.items():
        print(f"| {name} | {' | '.join(own)} |")


if __name__ == "__main__":
    main()
