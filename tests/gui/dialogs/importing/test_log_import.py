import multiprocessing
from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget

from benchmarks.log_writers import generated_log, json_2
from ocalign_core.formats.logs import read_log, read_mapping
from ocalign_gui.dialogs.importing.account_view import show_account
from ocalign_gui.dialogs.importing.log_import import LogImport
from ocalign_gui.toolkit.tasks import stop_all_tasks
from tests.formats.logs.support import event, ocel, utc
from tests.formats.logs.test_flaws import xes
from tests.formats.logs.test_tables import CLEAN, as_bytes, workbook

WAIT = 30_000
UNCLEAR = "what,when,cup,tray\nwash,2024-05-01,blue,left\n"


@pytest.fixture
def window(qtbot):
    qtbot.addWidget(made := QWidget())
    made.show()
    return made


@pytest.fixture
def importing(window, tmp_path):
    def make(content, **options):
        path = tmp_path / "export"
        path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return LogImport(path, window, **options)

    return make


@pytest.fixture
def awaited(qtbot):
    """`awaited(signal, act)` acts, and returns what the signal then brings."""

    def wait(signal, act=lambda: None):
        with qtbot.waitSignal(signal, timeout=WAIT) as blocker:
            act()
        return next(iter(blocker.args), None)

    return wait


@pytest.fixture
def mapping_dialog(importing, awaited, qtbot):
    def open_dialog(content):
        job = importing(content)
        dialog = awaited(job.asked, job.start)
        qtbot.waitUntil(lambda: bool(dialog.summary.text() or dialog.notice.text()), timeout=WAIT)
        qtbot.waitUntil(lambda: len(dialog.columns.editors) >= min(8, len(dialog.columns.uses)))
        return job, dialog

    return open_dialog


@pytest.fixture
def pick(qtbot):
    def pick(box, text):
        while box.currentText() != text:
            qtbot.keyClick(box, Qt.Key.Key_Down if box.findText(text) > box.currentIndex() else Qt.Key.Key_Up)

    return pick


@pytest.fixture
def click(qtbot):
    return lambda button: lambda: qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def test_a_log_arrives_whole_and_unasked(importing, awaited):
    job, shares = importing(b""), []
    json_2(generated_log(4500), job.path)
    job.progressed.connect(shares.append)
    assert awaited(job.succeeded, job.start) == read_log(job.path)
    assert shares == sorted(shares) and shares[-1] > 0.9 and not job.running


def test_a_bad_file_fails_with_its_cause(importing, awaited):
    job = importing('{"events": [')
    assert "ends too early" in awaited(job.failed, job.start).cause


def test_cancel_leaves_no_process_and_no_log(importing, awaited, qtbot):
    job = importing(ocel(event()))
    job.start()
    qtbot.waitUntil(lambda: bool(multiprocessing.active_children()), timeout=WAIT)
    with qtbot.assertNotEmitted(job.succeeded):
        awaited(job.finished, job.cancel)
        stop_all_tasks()
    assert not multiprocessing.active_children()


def test_an_obvious_table_opens_with_one_key(mapping_dialog, awaited, qtbot):
    job, dialog = mapping_dialog(CLEAN)
    assert [dialog.preview.item(0, n).text() for n in range(5)] == [
        "e1",
        "Créer",
        "2024-01-15 08:00",
        "007",
        "i1 and i2",
    ]
    assert awaited(job.succeeded, lambda: qtbot.keyClick(dialog, Qt.Key.Key_Return)) == read_log(job.path)


def test_enter_does_not_cancel_a_table_that_still_needs_a_choice(mapping_dialog, qtbot):
    job, dialog = mapping_dialog(UNCLEAR)
    qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    assert job.running and dialog.isVisible()


def test_a_step_written_once_for_each_item_is_pointed_out_until_it_is_merged(mapping_dialog, awaited, qtbot):
    _, dialog = mapping_dialog("Activity,Date,Order,Item\ncreate,2024-05-01,o1,i1\ncreate,2024-05-01,o1,i2\n")
    assert "separate events" in dialog.notice.text()
    awaited(dialog.previewed, lambda: qtbot.keyClick(dialog.merge, Qt.Key.Key_Space))
    assert "1 event on 3 documents" in dialog.summary.text() and not dialog.notice.text()


def test_escape_ends_the_import(mapping_dialog, awaited, qtbot):
    job, dialog = mapping_dialog(CLEAN)
    with qtbot.assertNotEmitted(job.succeeded), qtbot.assertNotEmitted(job.failed):
        awaited(job.finished, lambda: qtbot.keyClick(dialog, Qt.Key.Key_Escape))


def test_a_corrected_mapping_is_previewed_saved_and_remembered(
    mapping_dialog, awaited, pick, click, qtbot, choose_file, tmp_path
):
    job, dialog = mapping_dialog(UNCLEAR)
    assert not dialog.confirm.isEnabled() and "Documents" in dialog.notice.text()
    editor = dialog.columns.editors["cup"]
    pick(editor.role, "Documents")
    awaited(dialog.previewed, lambda: qtbot.keyClicks(editor.type, "<b>"))
    assert (dialog.preview.horizontalHeaderItem(3).text(), dialog.preview.item(0, 3).text()) == ("cup<b>", "blue")
    choose_file(tmp_path / "saved.json")
    click(dialog.save)()
    assert read_mapping(tmp_path / "saved.json") == dialog.mapping
    assert awaited(job.succeeded, click(dialog.confirm)).object_types == {"blue": "cup<b>"}

    job, dialog = mapping_dialog("Tray,Cup,When,What\nleft,red,2024-06-01,wash\n")
    assert awaited(job.succeeded, click(dialog.confirm)).object_types == {"red": "cup<b>"}


def test_a_loaded_mapping_is_used_if_it_fits(mapping_dialog, awaited, click, choose_file, tmp_path):
    _, dialog = mapping_dialog(UNCLEAR)
    choose_file(path := tmp_path / "mapping.json")
    text = '{"activity": "what", "time": "when", "objects": [{"column": "%s"}]}'
    path.write_text(text % "tray", encoding="utf-8")
    awaited(dialog.previewed, click(dialog.load))
    path.write_text(text % "mug", encoding="utf-8")
    click(dialog.load)()
    assert "“mug”" in dialog.findChild(QMessageBox).text() and dialog.preview.item(0, 3).text() == "left"


def test_ambiguous_dates_in_a_table_must_be_settled_before_it_opens(mapping_dialog, awaited, pick, click):
    job, dialog = mapping_dialog("activity,time,order\npay,01/02/2024,o1\n")
    assert not dialog.confirm.isEnabled() and "1 February 2024 or 2 January 2024" in dialog.notice.text()
    awaited(dialog.previewed, lambda: pick(dialog.dates, "Month, day, year"))
    assert awaited(job.succeeded, click(dialog.confirm)).events[0].time == utc(2024, 1, 2)


def test_rows_far_below_the_preview_still_settle_dates_and_columns(mapping_dialog):
    _, dialog = mapping_dialog("activity,time,order,payment\n" + "a,01/02/2024,o1,\n" * 900 + "b,13/02/2024,o1,p1\n")
    assert dialog.preview.item(0, 2).text() == "2024-02-01"
    assert [own.type for own in dialog.mapping.objects] == ["order", "payment"]


def test_another_sheet_can_be_chosen(mapping_dialog, awaited, pick, click):
    header = ["activity", "date", "order"]
    book = workbook(Jan=[header, ["a", date(2024, 1, 1), 1001]], Feb=[header, ["a", date(2024, 2, 1), 1002]])
    job, dialog = mapping_dialog(as_bytes(book))
    awaited(dialog.previewed, lambda: pick(dialog.sheet, "Feb"))
    assert awaited(job.succeeded, click(dialog.confirm)).object_types == {"1002": "order"}


def test_code_page_and_date_order_are_asked_for_by_example(importing, awaited, qtbot, click):
    def answer(question, words):
        assert not question.confirm.isEnabled()
        (item,) = question.choices.findItems(words, Qt.MatchFlag.MatchContains)
        middle = question.choices.visualItemRect(item).center()
        qtbot.mouseClick(question.choices.viewport(), Qt.MouseButton.LeftButton, pos=middle)
        return click(question.confirm)

    job = importing(ocel(event(type="@", time="01/02/2024")).replace("@", "Оплата").encode("cp1251"))
    second = awaited(job.asked, answer(awaited(job.asked, job.start), "Оплата"))
    (read,) = awaited(job.succeeded, answer(second, "1 February")).events
    assert (read.activity, read.time) == ("Оплата", utc(2024, 2, 1))


def test_without_a_user_nothing_is_asked(importing, awaited):
    job = importing(CLEAN, interactive=False)
    assert len(awaited(job.succeeded, job.start).events) == 3
    job = importing(UNCLEAR, interactive=False)
    assert "--mapping" in awaited(job.failed, job.start).cause


def test_the_account_shows_counts_reasons_and_examples_as_typed(importing, window):
    account = read_log(importing(ocel(event(), event("<b>e2", time=None))).path).account
    labels = {own.text(): own for own in show_account(window, account).findChildren(QLabel)}
    assert {"2", "rows read", "Dropped", "1 row", "No time"} <= labels.keys()
    assert labels["<b>e2"].textFormat() == Qt.TextFormat.PlainText


def test_the_tab_key_reaches_every_column_of_a_wide_table_in_order(mapping_dialog, qtbot):
    names = ["activity", "time", "order", *(f"field {n}" for n in range(30))]
    _, dialog = mapping_dialog(",".join(names) + "\npay,2024-01-01,o1" + ",x" * 30)
    dialog.activateWindow()
    dialog.columns.setFocus()
    for name in names:
        qtbot.waitUntil(lambda name=name: name in dialog.columns.editors and not dialog.columns._filling.isActive())
        for field in filter(QWidget.isVisible, dialog.columns.editors[name].fields):
            qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Tab)
            assert dialog.focusWidget() is field and not field.visibleRegion().isEmpty()


def test_line_numbers_are_read_within_the_nearest_document(mapping_dialog, awaited, pick):
    _, dialog = mapping_dialog("activity,time,invoice,order,no\npay,2024-01-01,R1,4500,20\n")
    awaited(dialog.previewed, lambda: pick(dialog.columns.editors["no"].role, "Line numbers in a document"))
    assert dialog.preview.item(0, 5).text() == "4500/20"


def test_what_the_cells_speak_for_is_a_box_to_tick(mapping_dialog, awaited, click):
    job, dialog = mapping_dialog("Order,Activity,Date,Time\n4501,a,2024-01-15,30600\n,b,2024-01-15,54000\n")
    boxes = {offer.kind: box for offer, box in dialog.offers.boxes.items()}
    assert boxes["fill_down"].isChecked() and not boxes["clock_unit"].isChecked()
    assert "seconds since midnight" in dialog.intro.text()
    awaited(dialog.previewed, boxes["clock_unit"].click)
    log = awaited(job.succeeded, click(dialog.confirm))
    assert [(own.time.hour, own.objects) for own in log.events] == [(8, ("4501",)), (15, ("4501",))]


def test_a_step_gets_its_name_in_the_dialog(mapping_dialog, awaited, click, qtbot):
    job, dialog = mapping_dialog("Order,created,paid\n4501,2024-01-15,2024-01-16\n")
    awaited(dialog.previewed, lambda: qtbot.keyClicks(dialog.columns.editors["paid"].type, " in full"))
    log = awaited(job.succeeded, click(dialog.confirm))
    assert [own.activity for own in log.events] == ["created", "paid in full"]


def test_a_zone_with_several_meanings_is_asked_for(mapping_dialog, awaited, click):
    job, dialog = mapping_dialog("Order,Activity,Time\n1,a,2024-01-15 12:00 IST\n1,b,2024-01-15 08:00 GMT\n")
    question = awaited(job.asked, click(dialog.confirm))
    question.choices.setCurrentItem(question.choices.topLevelItem(1))
    assert [own.activity for own in awaited(job.succeeded, click(question.confirm)).events] == ["b", "a"]


def test_several_classifiers_are_asked_for(importing, awaited, click):
    job = importing(xes("A", "B", head='<classifier name="Activity" keys="code"/>'))
    question = awaited(job.asked, job.start)
    question.choices.setCurrentItem(question.choices.topLevelItem(1))
    assert [own.activity for own in awaited(job.succeeded, click(question.confirm)).events] == ["A", "B"]
