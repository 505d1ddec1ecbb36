"""Streams, studies on disk, devices, the recorder and importers.

Scripts may rely on the names in ``__all__``; every module below is internal.
"""

from typing import TYPE_CHECKING

from acquisition.lazy import lazy_exports

if TYPE_CHECKING:
    from acquisition.errors import KinelabError
    from acquisition.events import Event
    from acquisition.importers.options import ImportOptions
    from acquisition.importers.reader import read_file
    from acquisition.storage.session import Session
    from acquisition.storage.study import Study
    from acquisition.stream import Channel, Gap, Stream

__all__ = [
    "Channel",
    "Event",
    "Gap",
    "ImportOptions",
    "KinelabError",
    "Session",
    "Stream",
    "Study",
    "read_file",
]
__getattr__ = lazy_exports(
    __name__,
    {
        "errors": ["KinelabError"],
        "events": ["Event"],
        "importers.options": ["ImportOptions"],
        "importers.reader": ["read_file"],
        "storage.session": ["Session"],
        "storage.study": ["Study"],
        "stream": ["Channel", "Gap", "Stream"],
    },
)
