import pytest

from labeling.labels.store import save_labels
from tests.support.gui import open_workspace
from tests.support.labels import waving


@pytest.fixture
def label(qtbot, window, study):
    """Open a session as the annotator `ann`, by default a new one of `waving`. `window.notes` lists hints."""
    window.notes = []
    window.context.notified.connect(window.notes.append)
    window.context.settings.setValue("annotator", "ann")

    def open_session(session=None, **labels_by_annotator):
        session = session or study.add_session("s", [waving()])
        for annotator, labels in labels_by_annotator.items():
            save_labels(session, annotator, labels)
        workspace = open_workspace(qtbot, window, study, "Label", session)
        workspace.session = session
        return workspace

    return open_session
