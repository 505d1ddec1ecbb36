import os
from itertools import product
from pathlib import Path

import pytest
from PyQt6.QtWidgets import QApplication, QFileDialog

from app.gui.importing.dialog import ImportDialog
from tests.support.gui import click, press, settle


@pytest.fixture
def step(qtbot, window):
    """End a step of a job: no error was shown, and the window still fits a small screen.

    With `KINELAB_SHOTS=FOLDER` it also saves pictures there, light and dark at 1366×768 and 1920×1080.
    """

    def end(name):
        settle(qtbot, window.context)
        assert window.errors == [], name
        assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 768, name
        if folder := os.environ.get("KINELAB_SHOTS"):
            for dark, size in product((True, False), ((1920, 1080), (1366, 768))):
                window.set_dark(dark)
                window.resize(*size)
                qtbot.wait(150)
                shown = QApplication.activeModalWidget() or window
                shown.grab().save(str(Path(folder, f"{name}-{'dark' if dark else 'light'}-{size[0]}.png")))

    return end


@pytest.fixture
def import_folder(qtbot, window, step, monkeypatch):
    """Import a folder through the dialog."""

    def run(folder):
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
        press(window, "Ctrl+I")
        dialog = window.findChild(ImportDialog)
        click(dialog, "Add folder…")
        step(f"import-{folder.name}")
        with qtbot.waitSignal(dialog.destroyed, timeout=60_000):
            click(dialog, "Import")
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)

    return run
