"""The forms of a review: who and where, a group's verdict, the sign-off."""

import os
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from ocalign_core.audit.audit import Audit
from ocalign_core.findings.groups import Group
from ocalign_core.project.schema import SUFFIX
from ocalign_core.report.working_paper import usual_title
from ocalign_core.review.entries import ROLES, Entry, Scope, SignOff, Stamp, Verdict
from ocalign_core.review.review import decide
from ocalign_core.review.worklists import Status
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted
from ocalign_gui.state.writer import PROJECT_FILTER, ProjectWriter, Then
from ocalign_gui.toolkit.boxes import REST, hbox
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.prompts import ask_save_path
from ocalign_gui.toolkit.widgets import ElidedLabel, button, label, tooltip

_WIDTH, _LOW_SCREEN = 600, 640


class Form(Dialog):
    def __init__(self, writer: ProjectWriter, window: QWidget, title: str, explanation: str, action: str) -> None:
        super().__init__(window, title, action)
        self.writer, self.form = writer, QFormLayout()
        self.setMinimumWidth(_WIDTH)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        parts = label(explanation, "muted"), self.form, REST, self.buttons
        if _on_low_screen(self):
            self.lay_out(*parts, margins=None)
        else:
            self.lay_out(label(title, "heading"), *parts, spacing=10)

    def add(self, caption: str, field: QWidget) -> None:
        field.setAccessibleName(caption.replace("&", ""))
        self.form.addRow(caption, field)

    def open(self) -> None:
        """Left to Qt, the height stops at two thirds of the screen, and the fields overlap."""
        self.ensurePolished()
        self.resize(_WIDTH, self.heightForWidth(_WIDTH))
        super().open()


class _SignedForm(Form):
    """Begins with the user's name and role and, if there is no project file yet, where it will be."""

    def __init__(self, writer: ProjectWriter, window: QWidget, title: str, explanation: str, action: str) -> None:
        super().__init__(writer, window, title, explanation, action)
        name, role = writer.reviewer or (str(QSettings().value("reviewer/name", "")), ROLES[0])
        self.name = QLineEdit(name, placeholderText="As it should appear in the working paper")
        self.role = QComboBox()
        self.role.addItems([own.capitalize() for own in ROLES])
        self.role.setCurrentIndex(ROLES.index(role))
        self.add("Your &name", self.name)
        self.add("&Role", self.role)
        self.name.textChanged.connect(self._check_name)
        self._check_name()
        self.name.setFocus()
        self.path = None if writer.path else _unused(_project_folder() / writer.file_name(SUFFIX))
        if self.path:
            self._shown_path = ElidedLabel()
            self._show_path(self.path)
            self.form.addRow("Project file", hbox((self._shown_path, 1), button("&Change…", self._browse)))

    def _check_name(self) -> None:
        self.confirm.setEnabled(bool(self.name.text().strip()))

    def _show_path(self, path: Path) -> None:
        self.path = path
        self._shown_path.setText(str(path))
        self._shown_path.setToolTip(tooltip(str(path)))

    def _browse(self) -> None:
        if path := ask_save_path(self, "Save project", self.writer.file_name(SUFFIX), PROJECT_FILTER):
            self._show_path(path)

    def proceed(self, then: Then) -> None:
        """Close, and go on once there is a reviewer and a project file."""
        writer, name = self.writer, self.name.text().strip()
        QSettings().setValue("reviewer/name", name)
        writer.set_reviewer(name, ROLES[self.role.currentIndex()])
        super().accept()
        if self.path:
            QSettings().setValue("reviewer/folder", str(self.path.parent))
            writer.save_to(self.path, then)
        elif then:
            then()


def _project_folder() -> Path:
    """Where the last review was begun, or else the user's documents."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(next(filter(os.path.isdir, (str(QSettings().value("reviewer/folder", "")), documents)), Path.home()))


def _unused(path: Path) -> Path:
    candidates = (path if n == 1 else path.with_stem(f"{path.stem} {n}") for n in count(1))
    return next(candidate for candidate in candidates if not os.path.exists(candidate))


class ReviewerDialog(_SignedForm):
    def __init__(self, writer: ProjectWriter, window: QWidget, then: Then = None) -> None:
        why = "Each verdict is saved to the project file as you give it, with your name and the time."
        super().__init__(writer, window, "Who is reviewing?", why, "Continue")
        self._then = then

    def accept(self) -> None:
        self.proceed(self._then)


class GroupVerdictDialog(Form):
    def __init__(
        self, writer: ProjectWriter, window: QWidget, group: Group, verdict: Verdict, hidden: int, then: Then
    ) -> None:
        """`hidden` of the group's findings are filtered out of the list."""
        number = counted(len(group.findings), "finding")
        titles = {
            "accepted": "Accept the group",
            "exception": "Mark the group as exceptions",
            "open": "Reopen the group",
        }
        why = f"{group.title}: {number}. A finding that has a verdict of its own keeps it."
        action = {"accepted": "Accept all", "exception": "Mark all", "open": "Reopen all"}[verdict]
        super().__init__(writer, window, titles[verdict], why, action)
        self._group, self._verdict, self._then = group, verdict, then
        self.note = QLineEdit(placeholderText="Why, and what evidence you saw")
        self.add("&Note", self.note)
        if hidden:
            instead = "To judge only those that are listed, select them all in the list."
            self.form.addRow(label(f"This includes {hidden:,} that the filter hides. {instead}", "warning"))
        self.note.setFocus()

    def accept(self) -> None:
        super().accept()
        verdict, group, note = self._verdict, self._group, self.note.text()
        self.writer.record(lambda stamp, _: [decide(stamp, verdict, group, note)], self._then)


class SignOffDialog(_SignedForm):
    def __init__(self, writer: ProjectWriter, window: QWidget, status: Status) -> None:
        why = (
            "Your sign-off covers the present results and verdicts. If either changes later, the working paper says so."
        )
        super().__init__(writer, window, "Sign off", why, "Sign off")
        self._review, audit = status.review, status.analysis.audit
        self._signed = audit.digest
        scope, prepared = self._review.scope, self._review.sign_off("preparer")
        self._scope = (scope.title, scope.note) if scope else (usual_title(audit), "")
        self.title = QLineEdit(self._scope[0])
        self.purpose, self.conclusion = _lines("What was tested, and why"), _lines("What you conclude")
        self.purpose.setPlainText(self._scope[1])
        self.add("&Title", self.title)
        self.add("&Purpose", self.purpose)
        self.add("C&onclusion", self.conclusion)
        for role in ROLES:
            self.form.addRow(role.capitalize(), label(self._review.sign_off_status(role, audit), "muted"))
        if prepared and self._review.stands(prepared, audit):
            self.role.setCurrentIndex(ROLES.index("reviewer"))
            if self.name.text() == prepared.stamp.name:  # so that nobody reviews their own work by a slip
                self.name.clear()
        warnings = [f"Findings without a verdict: {status.tally['open']:,}."] * bool(status.tally["open"])
        warnings += [f"Executions {part.label}: {part.count:,}." for part in status.analysis.overview.unsettled]
        warnings += status.analysis.overview.cautions
        if warnings:
            self.form.addRow(label(" ".join([*warnings, "The working paper will show this."]), "warning"))

    def accept(self) -> None:
        writer, conclusion = self.writer, self.conclusion.toPlainText().strip()
        scope = self.title.text().strip() or self._scope[0], self.purpose.toPlainText().strip()
        changed = scope != self._scope

        seen, signed = self._review, self._signed

        def entries(stamp: Stamp, audit: Audit) -> Iterator[Entry]:
            if audit.digest != signed:
                raise InputError("you have not signed, because the findings changed while the form was open")
            if changed:
                yield Scope(stamp, *scope)
            yield SignOff(stamp, audit.digest, conclusion)

        self.proceed(lambda: writer.record(entries, seen=seen))


def _on_low_screen(widget: QWidget) -> bool:
    return widget.screen().availableSize().height() < _LOW_SCREEN


def _lines(hint: str) -> QPlainTextEdit:
    field = QPlainTextEdit(placeholderText=hint, tabChangesFocus=True)
    field.setFixedHeight(field.fontMetrics().height() * (2 if _on_low_screen(field) else 3) + 18)
    return field
