import numpy as np
from PyQt6.QtWidgets import QApplication

from acquisition.storage.study import Subject
from acquisition.stream import Channel, Stream
from app.gui.shell.window import MainWindow
from tests.support.gui import answer_dialog, click, open_workspace, settle


def still(value):
    return Stream("wrist", np.arange(200) / 50, np.full((200, 1), value), (Channel("x"),), 50)


def rename(qtbot, window, subject, name):
    window.menus.session.on_session[1].trigger()
    dialog = QApplication.activeModalWidget()
    dialog.subject.setCurrentText(subject)
    dialog.name.setText(name)
    click(dialog, "Save")
    problem = dialog.problem.text()
    dialog.close()
    settle(qtbot, window.context)
    return problem


def test_a_mistyped_subject_is_corrected_for_this_take_and_the_next(qtbot, window, study):
    other = study.add_session("p01", [still(1)], name="kata")
    session = study.add_session("p7O", [still(2)], name="kata", group="novice")
    stored = session.recording_path.read_bytes()
    bar = open_workspace(qtbot, window, study, "Record", session).bar
    bar.subject.setCurrentText("p7O")
    assert "already" in rename(qtbot, window, "p01", "Kata")
    assert "needs a name" in rename(qtbot, window, " ", "kata")
    assert study.sessions() == [other, session]
    assert rename(qtbot, window, "../p70", "kata-1") == ""
    moved = study.find_session("../p70", "kata-1")
    assert window.context.session == moved and moved.recording_path.read_bytes() == stored
    assert study.subjects() == [Subject("p01"), Subject("../p70", "novice")]
    assert bar.subject.currentText() == "../p70" and window.errors == []


def test_a_bad_take_is_set_aside_repeated_and_brought_back(qtbot, window, study):
    bad = study.add_session("s1", [still(1)], name="kata")
    open_workspace(qtbot, window, study, "Label", bad)
    answer_dialog(lambda box: click(box, "Set aside"))
    window.menus.session.on_session[2].trigger()
    assert study.sessions() == [] and window.context.session is None
    repeat = study.add_session("s1", [still(2)], name="kata")
    window.context.session_written(repeat)
    settle(qtbot, window.context)
    assert repeat == bad and window.current_workspace.page.signals.streams[0].samples[0, 0] == 2
    window.menus.session.aside.aboutToShow.emit()
    window.menus.session.aside.actions()[0].trigger()
    settle(qtbot, window.context)
    assert {s.name: s.streams()[0].samples[0, 0] for s in study.sessions()} == {"kata": 2, "kata-2": 1}
    assert window.errors == []


def test_files_are_added_to_the_open_session_and_the_status_bar_is_on_screen(qtbot, study):
    window = MainWindow()
    qtbot.addWidget(window)
    window.show()
    assert window.isMaximized() or window.height() < window.screen().availableSize().height()
    open_workspace(qtbot, window, study, "Record", study.add_session("s1", [still(1)]))
    window.menus.session.on_session[0].trigger()
    dialog = QApplication.activeModalWidget()
    assert dialog.destination.mode.currentText() == "The open session"
    dialog.reject()
