"""Alignment, labels, agreement, label formats and video.

Scripts may rely on the names in ``__all__``; every module below is internal.
"""

from typing import TYPE_CHECKING

from acquisition.lazy import lazy_exports

if TYPE_CHECKING:
    from labeling.agreement.sessions import session_agreement
    from labeling.alignment.automatic import align_session
    from labeling.alignment.model import aligned_streams
    from labeling.importing import import_files
    from labeling.labels.model import Label
    from labeling.labels.store import add_labels
    from labeling.labels.truth import truth_labels

__all__ = [
    "Label",
    "add_labels",
    "align_session",
    "aligned_streams",
    "import_files",
    "session_agreement",
    "truth_labels",
]
__getattr__ = lazy_exports(
    __name__,
    {
        "agreement.sessions": ["session_agreement"],
        "alignment.automatic": ["align_session"],
        "alignment.model": ["aligned_streams"],
        "importing": ["import_files"],
        "labels.model": ["Label"],
        "labels.store": ["add_labels"],
        "labels.truth": ["truth_labels"],
    },
)
