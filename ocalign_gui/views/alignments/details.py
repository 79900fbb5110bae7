"""What is selected, in the auditor's words."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import cached_property, partial
from html import escape

from msgspec.structs import replace
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QFontMetrics, QTextOption
from PySide6.QtWidgets import QApplication, QTextBrowser, QWidget

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import unproven
from ocalign_core.log.event_log import Attribute, Event, Value
from ocalign_core.log.execution import Execution
from ocalign_core.run.flattened import binding_obstacle
from ocalign_core.support.wording import capital, counted, listed
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.views import words
from ocalign_gui.views.alignments.outline import by_rarity

_MOST_OBJECTS, _MOST_WITH_ATTRIBUTES, _MOST_ATTRIBUTES, _MOST_MOVES, _MOST_NEIGHBOURS = 12, 4, 30, 25, 4
_LONGEST_VALUE = 300
_NAMES_WIDTH, _MOST_NAMES_WIDTH = 70, 120


class MoveDetails(QTextBrowser):
    """The selected move; else the traced object; else the execution's findings. Its links select and trace."""

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._links: list[Callable[[], None]] = []
        self.setAccessibleName("Details of the selection")
        self.setOpenLinks(False)
        self.setStyleSheet("QTextBrowser { border: none; border-radius: 0; padding: 0; }")
        self.setWordWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(200)
        self.document().setDocumentMargin(12)
        self.anchorClicked.connect(self._follow)
        changes = workspace.current_changed, workspace.selection_changed, workspace.findings_changed
        for signal in (*changes, theme.signals.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _follow(self, link: QUrl) -> None:
        self._links[int(link.path())]()

    def _refresh(self) -> None:
        execution = self._workspace.execution
        if execution is None:
            self.setHtml(_muted("Pick an execution, then one of its moves, to read about it here."))
            return
        page = _Page(self._workspace, execution)
        self.setHtml(page.html())
        self._links = page.links


class _Page:
    """Writes the HTML. All of the user's text passes through `_text`."""

    def __init__(self, workspace: Workspace, execution: Execution) -> None:
        self.links: list[Callable[[], None]] = []
        self._workspace, self._execution = workspace, execution
        self._alignment = workspace.alignment or Alignment(execution.id, "unsolved")
        self._moves = self._alignment.moves

    @cached_property
    def _events(self) -> dict[str, Event]:
        return {event.id: event for event in self._execution.events}

    def html(self) -> str:
        selection = self._workspace.selection
        if selection.moves and selection.moves[0] < len(self._moves):
            return "".join(self._move(selection.moves))
        if selection.traced in self._execution.object_types or selection.traced in self._alignment.added_objects:
            return "".join(self._object(selection.traced or ""))
        return "".join(self._overview())

    def _overview(self) -> Iterable[str]:
        deviations = [index for index, move in enumerate(self._moves) if move.kind != "sync" and move.deviates]
        if findings := (self._workspace.findings or {}).get(self._execution.id):
            yield _title(counted(len(findings), "finding"))
            yield _muted("Click one to see it in the drawing.")
            yield _list([self._finding_row(finding) for finding in findings[:_MOST_MOVES]], len(findings))
        elif deviations:
            yield _title(counted(len(deviations), "deviation"))
            yield _muted("Click one, here or in the drawing, or press F8 to step through them.")
            yield self._move_list(deviations, _MOST_MOVES, words.brief)
        elif self._moves:
            yield _title("No deviation")
            yield _muted("Click a move to read about it, or a document to trace its path.")
        else:
            yield _title("No moves")
            yield _muted("The drawing shows the events as they were logged. Click a document to read about it.")

    def _move(self, selected: Sequence[int]) -> Iterable[str]:
        index, workspace = selected[0], self._workspace
        move, look = self._for_reading(index), theme.look(self._moves[index])
        event = None if move.event is None else self._events[move.event]
        yield _title(move.activity or "Silent step")
        yield f'<p style="margin: 3px 0 0 0">{_swatch(move)} {theme.MOVE_WORDS[look]}</p>'
        yield f'<p style="margin: 8px 0">{_text(words.sentence(move) + self._cause(move))}</p>'
        rows = [("When", _text(words.when(event))), ("Event", _text(event.id))] if event else []
        if move.kind == "model" and not move.silent:
            before, after = (self._nearest_event(index, step) for step in (-1, 1))
            if not (before and after and before.time > after.time):  # the objects leave no common window
                rows += [(name, words.when(e)) for name, e in (("Due after", before), ("Due before", after)) if e]
        cost = move.cost(workspace.settings)
        each = f" ({cost // len(move.objects):,} for each document)" if cost and len(move.objects) > 1 else ""
        yield _table([*rows, ("Cost", f"{cost:,}{each}")])
        yield _heading("Documents")
        yield self._objects(move.objects)
        for name, step in (("Comes after", -1), ("Comes before", 1)):
            if neighbours := self._neighbours(index, step):
                yield _heading(name) + self._move_list(neighbours, _MOST_NEIGHBOURS, self._dated)
        if len(selected) > 1:
            yield _heading("Also selected") + self._move_list(selected[1:], _MOST_NEIGHBOURS, words.brief)
        if event:
            yield _attributes("Event attributes", event.attributes, None)
        for o in move.objects[:_MOST_WITH_ATTRIBUTES]:
            yield _attributes(o, self._object_attributes(o), event.time if event else None)

    def _object(self, o: str) -> Iterable[str]:
        yield _title(o)
        yield _muted(", ".join([self._type(o), *self._remarks(o)]))
        if path := [index for index, move in enumerate(self._moves) if o in move.objects and not move.silent]:
            yield _heading("Its path") + self._move_list(path, _MOST_MOVES, self._dated)
        net = self._workspace.applied_net
        labels = {t.id: t.label for t in net.transitions} if net else {}
        for name, steps in (
            ("Before the extract", self._alignment.earlier_steps),
            ("Still to come", self._alignment.pending_steps),
        ):
            if visible := [label for step in steps.get(o, ()) if (label := labels.get(step))]:
                yield _heading(name) + _muted(listed(visible, 8))
        yield _attributes("Attributes", self._object_attributes(o), None)

    def _for_reading(self, index: int) -> Move:
        move = self._moves[index]
        return replace(move, objects=tuple(by_rarity(move.objects, {o: self._type(o) for o in move.objects})))

    def _cause(self, move: Move) -> str:
        net = self._workspace.applied_net
        if move.kind != "log" or net is None:
            return ""
        if self._is_original(move):
            return " The findings take it for the original: the alignment drops it only because that costs least."
        obstacle = binding_obstacle(net, move.activity, [self._type(o) for o in move.objects])
        return f" {capital(obstacle)}." if obstacle else ""

    def _is_original(self, move: Move) -> bool:
        findings = (self._workspace.findings or {}).get(self._execution.id, ())
        repeats = [finding for finding in findings if finding.kind == "repeated" and finding.subject == move.activity]
        blamed = {event.id for finding in findings for event in finding.events}
        return move.event not in blamed and any(event.id == move.event for f in repeats for event in f.context)

    def _neighbours(self, index: int, step: int, *, matched: bool = False) -> list[int]:
        """For each of a move's objects, the nearest visible move before or after it."""
        waiting, found = set(self._moves[index].objects), []
        for other in range(index + step, len(self._moves) if step > 0 else -1, step):
            move = self._moves[other]
            if not waiting.isdisjoint(move.objects) and (move.kind == "sync" if matched else not move.silent):
                found.append(other)
                waiting.difference_update(move.objects)
                if not waiting:
                    break
        return found

    def _nearest_event(self, index: int, step: int) -> Event | None:
        """Only an event that the net expected can set a date for a model move."""
        events = [self._events[self._moves[n].event or ""] for n in self._neighbours(index, step, matched=True)]
        return (min if step > 0 else max)(events, key=lambda event: event.time, default=None)

    def _dated(self, move: Move) -> tuple[str, str]:
        event = None if move.event is None else self._events[move.event]
        return move.activity or "Silent step", f"{words.when(event)} · {event.id}" if event else "expected here"

    def _move_list(self, moves: Sequence[int], limit: int, describe: Callable[[Move], tuple[str, str]]) -> str:
        rows = []
        for index in moves[:limit]:
            name, more = describe(self._for_reading(index))
            select = partial(self._workspace.select_moves, [index])
            rows.append(self._row(_swatch(self._moves[index]), name, more, select))
        return _list(rows, len(moves))

    def _finding_row(self, finding: Finding) -> str:
        """One that has no moves, as a control's has not, traces its document."""
        name = self._execution.id
        own = [o for o in finding.objects if o in self._execution.object_types]
        moves = sorted(finding.executions[name], key=lambda index: self._moves[index].kind != "log")
        show = partial(self._workspace.reveal, name, moves, None if moves else own[0])
        mark = f'<span style="color: {theme.current().standing("deviating").name()}">●</span>'
        return self._row(
            mark, finding.title, f"{finding.name}{unproven([finding])} · {listed(finding.objects, 2)}", show
        )

    def _row(self, mark: str, name: str, more: str, action: Callable[[], None]) -> str:
        link = self._link(_text(name), action, theme.current().text)
        small = f'<span style="color: {theme.current().muted}; font-size: 11px">{_text(more)}</span>'
        return f'<tr><td width="16">{mark}</td><td>{link}<br>{small}</td></tr>'

    def _objects(self, objects: Sequence[str]) -> str:
        by_type: dict[str, list[str]] = {}
        for o in objects:
            by_type.setdefault(self._type(o), []).append(o)
        rows = []
        for kind, own in by_type.items():
            links = []
            for o in own[:_MOST_OBJECTS]:
                link = self._link(
                    f"<b>{_text(o)}</b>", partial(self._workspace.trace, o), theme.type_color(kind).name()
                )
                links.append(link + "".join(f" ({remark})" for remark in self._remarks(o)))
            more = f" and {len(own) - _MOST_OBJECTS:,} more" if len(own) > _MOST_OBJECTS else ""
            rows.append((kind, ", ".join(links) + more))
        return _table(rows)

    def _link(self, html: str, action: Callable[[], None], color: str) -> str:
        self.links.append(action)
        return f'<a href="link:{len(self.links) - 1}" style="color: {color}; text-decoration: none">{html}</a>'

    def _type(self, o: str) -> str:
        return self._execution.object_types.get(o) or self._alignment.added_objects.get(o, "")

    def _remarks(self, o: str) -> list[str]:
        alignment = self._alignment
        remarks = {
            "not in the log": alignment.added_objects,
            "started before the extract": alignment.earlier_steps,
            "still open": alignment.pending_steps,
        }
        return [remark for remark, objects in remarks.items() if o in objects]

    def _object_attributes(self, o: str) -> Sequence[Attribute]:
        log = self._workspace.log
        return log.object_attributes.get(o, ()) if log else ()


def _attributes(heading: str, attributes: Sequence[Attribute], at: datetime | None) -> str:
    """The values that held at a time, or the latest."""
    values: dict[str, Value] = {}
    for attribute in sorted(attributes, key=lambda a: a.time.timestamp() if a.time else float("-inf")):
        if at is None or attribute.time is None or attribute.time <= at:
            values[attribute.name] = attribute.value
    rows = [(name, _text(str(value))) for name, value in list(values.items())[:_MOST_ATTRIBUTES]]
    rest = _muted(f"and {len(values) - len(rows):,} more") if len(values) > len(rows) else ""
    return _heading(heading) + _table(rows) + rest if rows else ""


def _text(text: str) -> str:
    return escape(text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…")


def _list(rows: Sequence[str], total: int) -> str:
    rest = _muted(f"and {total - len(rows):,} more") if total > len(rows) else ""
    return f'<table width="100%" cellspacing="0" cellpadding="2" style="margin-top: 3px">{"".join(rows)}</table>{rest}'


def _title(text: str) -> str:
    return f'<p style="margin: 0; font-size: 15px; font-weight: 600">{_text(text)}</p>'


def _heading(text: str) -> str:
    return f'<p style="margin: 12px 0 1px 0; font-weight: 600">{_text(text)}</p>'


def _muted(text: str) -> str:
    return f'<p style="margin: 4px 0; color: {theme.current().muted}">{_text(text)}</p>'


def _swatch(move: Move) -> str:
    return f'<span style="color: {theme.current().moves[theme.look(move)].border}">●</span>'


def _table(rows: Iterable[tuple[str, str]]) -> str:
    """Each row is a name as typed and a value as HTML."""
    rows, metrics = list(rows), QFontMetrics(QApplication.font())
    longest = max((metrics.horizontalAdvance(word) for key, _ in rows for word in key.split()), default=0)
    width = min(max(longest + 8, _NAMES_WIDTH), _MOST_NAMES_WIDTH)  # so that no name is broken in mid-word
    name = f'<td width="{width}" style="color: {theme.current().muted}">'
    cells = "".join(f"<tr>{name}{_text(key)}</td><td>{value}</td></tr>" for key, value in rows)
    return f'<table width="100%" cellspacing="0" cellpadding="2" style="margin-top: 3px">{cells}</table>'
