"""Driving the window as a user does."""

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QKeySequence
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QApplication


def settle(qtbot, context, timeout_s=120):
    """Wait until no job runs."""
    QApplication.processEvents()
    qtbot.waitUntil(lambda: not context.jobs.running, timeout=timeout_s * 1000)
    QApplication.processEvents()


def open_workspace(qtbot, window, study, title, session=None):
    window.context.settings.setValue("workspace", title)
    assert window.studies.open(study.folder)
    workspace = window.show_workspace(title)
    if session:
        window.context.set_session(session)
    settle(qtbot, window.context)
    return workspace


def press(window, *keys):
    """Send keys such as "Ctrl+Z" to whatever has the focus, through Qt's shortcut map."""
    for key in keys:
        QTest.keySequence(QApplication.focusWidget() or window, QKeySequence(key))
        QApplication.processEvents()


def click(parent, text):
    """Click the one visible button with this text."""
    buttons = [b for b in parent.findChildren(QAbstractButton) if b.isVisible()]
    (found,) = [b for b in buttons if b.text().replace("&", "") == text] or [None]
    assert found is not None, f"no '{text}' among {[b.text() for b in buttons]}"
    assert found.isEnabled(), f"'{text}' is disabled"
    QTest.mouseClick(found, Qt.MouseButton.LeftButton)


def drag(timeline, from_s, to_s, *, lane=0, row=None, modifiers=Qt.KeyboardModifier.NoModifier):
    surface = timeline.canvas.viewport()
    start, middle, end = (
        timeline.point_of(t, lane=lane, row=row) for t in (from_s, (from_s + to_s) / 2, to_s)
    )
    QTest.mousePress(surface, Qt.MouseButton.LeftButton, modifiers, start)
    QTest.mouseMove(surface, middle)
    QTest.mouseMove(surface, end)
    QTest.mouseRelease(surface, Qt.MouseButton.LeftButton, modifiers, end)


def answer_dialog(answer):
    """Call `answer(dialog)` on the next modal dialog, which would otherwise block the test."""
    timer = QTimer(QApplication.instance())

    def look():
        if (dialog := QApplication.activeModalWidget()) and dialog.isActiveWindow():
            timer.stop()
            timer.deleteLater()
            try:
                answer(dialog)
            except BaseException:
                dialog.close()
                raise

    timer.timeout.connect(look)
    timer.start(10)
