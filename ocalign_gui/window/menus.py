"""The menu bar. Every command has a condition, so that it is enabled only where it can work."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import get_args

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from ocalign_gui.state import preferences
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.widgets import plain
from ocalign_gui.window.commands import Commands
from ocalign_gui.window.header import PAGES
from ocalign_gui.window.samples import SAMPLES

_Key = QKeySequence.StandardKey


class Menus(QObject):
    """`named` finds an action by its words, without the `&` and the dots."""

    def __init__(self, bar: QMenuBar, commands: Commands) -> None:
        super().__init__(commands)
        self._commands, self._workspace = commands, commands.workspace
        self._audit, self._pages = commands.audit, commands.pages
        self.named: dict[str, QAction] = {}
        self._conditions: dict[QAction, Callable[[], object]] = {}
        for title, fill in (
            ("&File", self._fill_file),
            ("&Edit", self._fill_edit),
            ("&View", self._fill_view),
            ("&Policy", self._fill_policy),
            ("&Run", self._fill_run),
            ("Revie&w", self._fill_review),
            ("&Help", self._fill_help),
        ):
            menu = self._menu(title)
            bar.addMenu(menu)
            fill(menu)
        for signal in (self._pages.changed, self._workspace.running_changed, self._audit.changed):
            signal.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))

    def _menu(self, title: str) -> QMenu:
        menu = QMenu(title, self._commands.window)
        menu.aboutToShow.connect(self.refresh)
        return menu

    def _add(
        self,
        menu: QMenu,
        text: str,
        slot: Callable[[], object],
        keys: str | _Key = "",
        when: Callable[[], object] | None = None,
    ) -> QAction:
        action = self.named[text.replace("&", "").rstrip("…")] = QAction(text, self)
        action.setShortcuts([QKeySequence(keys)] if isinstance(keys, str) else QKeySequence.keyBindings(keys))
        action.setMenuRole(QAction.MenuRole.NoRole)
        action.triggered.connect(lambda: slot())
        menu.addAction(action)
        if when:
            self._conditions[action] = when
        return action

    def _fill_file(self, menu: QMenu) -> None:
        commands, opener, audit, add = self._commands, self._commands.opener, self._audit, partial(self._add, menu)
        add("&Open…", opener.choose_any, _Key.Open)
        add("Open a &folder of tables…", opener.choose_folder)
        menu.addMenu(recent := self._menu("Open &recent"))
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        menu.addMenu(samples := self._menu("Open a sa&mple"))
        for sample in SAMPLES:
            self._add(samples, sample.title, partial(opener.open_sample, sample))
        add("Replace the log with a &newer extract…", opener.choose_log, when=lambda: audit.can_save)
        add("&How the log was read", commands.show_account, when=lambda: self._workspace.log)
        add("&Edit the recipe…", opener.edit_recipe, when=lambda: (log := self._workspace.log) and log.account.extract)
        menu.addSeparator()
        add("&Save project", audit.save, _Key.Save, lambda: audit.can_save)
        add("Save project &as…", audit.save_as, "Ctrl+Shift+S", lambda: audit.can_save)
        menu.addSeparator()
        add("Export the &working paper (PDF)…", partial(audit.export, "pdf"), "Ctrl+E", lambda: audit.can_export)
        add("Export the findings (E&xcel)…", partial(audit.export, "xlsx"), when=lambda: audit.can_export)
        add("Export the findings (CS&V)…", partial(audit.export, "csv"), when=lambda: audit.can_export)
        menu.addSeparator()
        add("&Close", commands.close_audit, "Ctrl+W", lambda: commands.is_open)
        add("&Quit", commands.window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for recent in (files := preferences.recent_files()):
            file = Path(recent.file)
            text = plain(f"{file.name}  –  {file.parent}")
            menu.addAction(text, partial(self._commands.opener.open_recent, recent))
        menu.addSeparator()
        menu.addAction("Clear the list", self._commands.forget_recent).setEnabled(bool(files))

    def _fill_edit(self, menu: QMenu) -> None:
        for group in (
            (("&Undo", "undo", _Key.Undo), ("&Redo", "redo", _Key.Redo)),
            (("Cu&t", "cut", _Key.Cut), ("&Copy", "copy", _Key.Copy), ("&Paste", "paste", _Key.Paste)),
        ):
            for text, method, keys in group:
                action = self._add(menu, text, partial(self._edit, method), keys, partial(self._editor, method))
                action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)  # the focused widget takes the key itself
            menu.addSeparator()
        self._add(menu, "&Find a document", self._find_object, _Key.Find, lambda: self._audit.can_save)

    def _find_object(self) -> None:
        if self._workspace.net is None:
            self._pages.show_page("findings")
        elif self._pages.current != "findings":
            self._pages.show_page("executions")
            if not self._pages.executions.shows("list"):
                self._pages.executions.toggle("list")
        search = (self._pages.findings if self._pages.current == "findings" else self._pages.executions).search
        search.setFocus()
        search.selectAll()

    def _editor(self, method: str) -> Callable[[], object] | None:
        """The focused widget's method of this name, or else that of the net editor's history."""
        targets: list[object] = [self._commands.window.focusWidget()]
        if self._pages.is_built("net") and self._pages.net.editor.isVisible():
            targets.append(self._pages.net.editor.draft.history)
        return next((getattr(target, method) for target in targets if hasattr(target, method)), None)

    def _edit(self, method: str) -> None:
        if command := self._editor(method):
            command()

    def _fill_view(self, menu: QMenu) -> None:
        pages, add = self._pages, partial(self._add, menu)
        for number, page in enumerate(PAGES, 1):
            add(
                f"&{page.capitalize()}",
                partial(pages.show_page, page),
                f"Ctrl+{number}",
                lambda: self._commands.is_open,
            )
        menu.addSeparator()
        add("Next execution", lambda: pages.executions.browser.step(1), "Ctrl+Down", self._on_executions)
        add("Previous execution", lambda: pages.executions.browser.step(-1), "Ctrl+Up", self._on_executions)
        # The alignment pane has these keys itself.
        add("Next deviation\tF8", lambda: pages.executions.alignment.next_deviation.trigger(), "", self._on_executions)
        add(
            "Previous deviation\tShift+F8",
            lambda: pages.executions.alignment.previous_deviation.trigger(),
            when=self._on_executions,
        )
        menu.addSeparator()
        for pane, words, keys in (
            ("list", "List of executions", "F9"),
            ("net", "Net below the alignment", "Ctrl+F9"),
            ("details", "Details", "Shift+F9"),
        ):
            action = add(words, partial(self._toggle_pane, pane), keys, self._on_executions)
            action.setCheckable(True)
            menu.aboutToShow.connect(partial(self._tick_if_shown, action, pane))
        menu.addSeparator()
        menu.addMenu(themes := self._menu("&Theme"))
        group = QActionGroup(self)
        for mode in get_args(theme.Mode):
            action = self._add(themes, f"&{mode.capitalize()}", partial(self._dress, mode))
            action.setCheckable(True)
            action.setChecked(mode == preferences.theme_mode())
            group.addAction(action)

    def _on_executions(self) -> bool:
        return self._pages.is_built("executions") and self._pages.shown is self._pages.executions

    def _tick_if_shown(self, action: QAction, name: str) -> None:
        action.setChecked(not self._pages.is_built("executions") or self._pages.executions.shows(name))

    def _toggle_pane(self, name: str) -> None:
        self._pages.executions.toggle(name)

    def _dress(self, mode: theme.Mode) -> None:
        theme.apply(mode)
        preferences.remember_theme(mode)

    def _fill_policy(self, menu: QMenu) -> None:
        commands, workspace, add = self._commands, self._workspace, partial(self._add, menu)
        add("S&tandard controls…", self._pages.choose_standard_controls, when=lambda: workspace.log)
        add("New &control…", self._pages.write_control, when=lambda: workspace.log)
        add("Open contro&ls…", commands.opener.choose_controls)
        menu.addSeparator()
        add("Add a &rule", self._pages.state_rule, when=lambda: workspace.log or workspace.net)
        add("&Open a net…", commands.opener.choose_net, "Ctrl+Shift+O")
        add("&Discover a net…", commands.discover_net, "Ctrl+D", lambda: workspace.log)
        add("Draw a &new net", self._pages.draw_net)
        menu.addSeparator()
        add("&Edit the net", self._pages.edit_net, when=lambda: workspace.net)
        add("&Save the net as…", commands.save_net, when=lambda: workspace.net)
        add("Does it &fit the log?", self._pages.fit.reopen, when=lambda: workspace.log and workspace.net)

    def _fill_run(self, menu: QMenu) -> None:
        now, add = self._workspace, partial(self._add, menu)
        add("&Align", now.resume, "F5", lambda: self._audit.can_save and not now.running and not now.complete)
        add("&Find anew", now.find_anew, when=lambda: self._audit.can_save and self._audit.path and not now.running)
        add("&Cancel", now.cancel, "Ctrl+.", lambda: now.running)
        menu.addSeparator()
        add("&Settings…", self._commands.show_settings, "Ctrl+,").setMenuRole(QAction.MenuRole.PreferencesRole)

    def _fill_review(self, menu: QMenu) -> None:
        audit = self._audit
        add = partial(self._add, menu, when=lambda: audit.can_export)
        add("&Who is reviewing…", partial(audit.show_dialog, "reviewer"))
        add("Draw a &sample…", partial(audit.show_dialog, "sample"))
        add("Sign &off…", partial(audit.show_dialog, "sign-off"))
        add("&History", partial(audit.show_dialog, "history"))

    def _fill_help(self, menu: QMenu) -> None:
        commands, add = self._commands, partial(self._add, menu)
        add("&Manual", commands.show_manual, "F1")
        add("&Reading an alignment", partial(commands.show_manual, "reading-an-alignment.md"))
        add("&Keyboard shortcuts", partial(commands.show_manual, "window.md#keys"))
        menu.addSeparator()
        add("Add OCAlign to the &desktop", partial(commands.set_launcher, True))
        add("Remove OCAlign from the desktop", partial(commands.set_launcher, False))
        menu.addSeparator()
        add("&About OCAlign", commands.show_about).setMenuRole(QAction.MenuRole.AboutRole)
