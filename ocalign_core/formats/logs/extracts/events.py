"""The events of one step, and the totals that its rows add to documents."""

from collections.abc import Sequence
from datetime import datetime
from itertools import chain, compress, count
from operator import not_

from ocalign_core.formats.logs.extracts.documents import Documents, group_rows, in_scope
from ocalign_core.formats.logs.extracts.fields import sums
from ocalign_core.formats.logs.extracts.keys import short_ids
from ocalign_core.formats.logs.extracts.loading import NO_ROW, Fate
from ocalign_core.formats.logs.extracts.rows import Rows
from ocalign_core.formats.logs.extracts.values import Dates, Number, Numbers
from ocalign_core.formats.logs.recipe import Step, Total, title
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.log.sources import Sources

Named = Sequence[list[str | None]]
"""For each of a step's references, the id that each joined row names."""


class StepEvents:
    """Parallel lists with an entry for each event: its joined rows, its label, and the documents that take part."""

    def __init__(self, step: Step, rows: Rows, named: Named, dates: Dates, scope: Sequence[str], remarks: Remarks):
        self.step, self.rows, self._named, self._remarks = step, rows, named, remarks
        self.groups: list[list[int]] = []
        self.labels: list[str] = []
        self.times: list[datetime] = []
        self.objects: list[tuple[str, ...]] = []
        self._moments = dates.moments(rows, step.date, step.time)
        self._names = rows.cells(step.name_from) if step.name_from else [""] * len(rows)
        self._unusable = {n for n, lost in enumerate(rows.lost) if lost}
        self._leave_out_undated()
        if step.key:
            keys = rows.compound_keys(step.key)
            self._unusable.update(n for n in compress(count(), map(not_, keys)) if not rows.lost[n])
            groups = group_rows(rows, keys, remarks)
            labels = short_ids(groups, in_scope(rows, step.key, scope))
        else:
            table, own = rows.table(step.table), rows.positions[step.table]
            groups = group_rows(rows, map(str, own), remarks)
            labels = {key: f"row {table.numbers[int(key)]}" for key in groups}
        for key, group in groups.items():
            for part in (group,) if len(group) == 1 else self._at_one_time(group):
                self._add(labels[key], part)

    def activities(self) -> list[str]:
        names = [self._names[group[0]] or self.step.name for group in self.groups]
        for case in reversed(self.step.cases):
            met = self.rows.meeting(case.when)
            if any(met):
                pairs = zip(names, self.groups, strict=True)
                names = [case.name if any(map(met.__getitem__, group)) else name for name, group in pairs]
        return names

    def with_gaps(self) -> set[str]:
        """The documents to which the step happened, though its row could not be used."""
        return {id for ids in self._named for n in self._unusable if (id := ids[n])}

    def sources(self, ids: list[str]) -> Sources:
        """The rows behind the events, which have these ids."""
        by_table: dict[str, list[list[int]]] = {}
        for alias, positions in self.rows.positions.items():
            by_table.setdefault(self.rows.table(alias).name, []).append(positions)
        members = [n for group in self.groups for n in group]
        owners = [id for id, group in zip(ids, self.groups, strict=True) for _ in group]
        sources = Sources([], [], ())
        for name, aliases in by_table.items():
            table = self.rows.all_tables[name]
            pairs = chain.from_iterable(zip(owners, map(own.__getitem__, members), strict=True) for own in aliases)
            distinct = [pair for pair in dict.fromkeys(pairs) if pair[1] != NO_ROW]
            sources.events += [id for id, _ in distinct]
            sources.tables += [table.sheets[row] for _, row in distinct]
            sources.numbers.extend([table.numbers[row] for _, row in distinct])
        return sources

    def totals(self, total: Total, numbers: Numbers, documents: Documents) -> dict[str, Number | None]:
        """The step's part of a total, by document. It is unknown where a row could not be used or has another unit."""
        rows, kinds = self.rows, [reference.type for reference in self.step.documents]
        ids, positions = self._named[kinds.index(total.type)], rows.locate(total.column)[2]
        groups: dict[str, list[int]] = {}
        for n in compress(range(len(rows)), rows.meeting(total.where)):
            if (id := ids[n]) and positions[n] != NO_ROW:
                groups.setdefault(id, []).append(n)
        found = dict(zip(groups, sums(rows, groups.values(), total.column, total.negative, numbers), strict=True))
        unused = set(range(len(rows))).difference(*self.groups)
        for id in [id for id, group in groups.items() if not unused.isdisjoint(group)] if unused else ():
            found[id] = self._unknown(total, id, "one of its rows could not be used")
        if total.unit and total.unit_of and groups:
            units, wanted = list(map(str.casefold, rows.cells(total.unit))), documents.units(total.unit_of)
            odd = (id for id, group in groups.items() for n in group if units[n] != wanted.get(id) and n not in unused)
            for id in dict.fromkeys(odd):
                found[id] = self._unknown(total, id, f"one of its rows has another {total.unit_of}")
        return found

    def _unknown(self, total: Total, id: str, cause: str) -> Number | None:
        self._remarks.add("noted", "object", f"“{total.name}” is unknown, since {cause}", id)
        return None

    def _leave_out_undated(self) -> None:
        rows, step = self.rows, title(self.step)
        undated = [n for n, moment in enumerate(self._moments) if not isinstance(moment, datetime) and not rows.lost[n]]
        for n in undated:
            rows.lost[n] = True
            if (text := self._moments[n]) is None:
                self._remarks.add("noted", "row", f"{step}: no date, so the step did not happen", rows.place(n))
            else:
                self._unusable.add(n)
                rows.meet([n], Fate.FAULTY)
                self._remarks.add("dropped", "row", f"{step}: unreadable time", f"{rows.place(n)}: {text}")

    def _at_one_time(self, group: list[int]) -> list[list[int]]:
        parts: dict[object, list[int]] = {}
        for n in group:
            parts.setdefault((self._moments[n], self._names[n]), []).append(n)
        return list(parts.values())

    def _add(self, label: str, group: list[int]) -> None:
        objects = tuple({id: None for ids in self._named for n in group if (id := ids[n])})
        if not objects:
            self.rows.meet(group, Fate.UNMATCHED)
            reason = f"{title(self.step)}: names no document of the extract"
            self._remarks.add("dropped", "event", reason, self.rows.place(group[0]))
            return
        moment = self._moments[group[0]]
        assert isinstance(moment, datetime)
        self.groups.append(group)
        self.labels.append(label)
        self.times.append(moment)
        self.objects.append(objects)
