"""Decoding video frames on a thread, so that scrubbing never holds up the keys."""

import threading
from collections import deque

from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtGui import QImage

from acquisition.errors import KinelabError
from labeling.video.reader import VideoReader


class FrameSource(QObject):
    """Owns the reader until ``close``."""

    decoded = pyqtSignal(QImage)
    failed = pyqtSignal(str)

    def __init__(self, reader: VideoReader) -> None:
        super().__init__()
        self.reader = reader
        self._wanted: deque[int] = deque()
        self._closed = False
        self._wake = threading.Condition()
        self._thread = threading.Thread(target=self._work, name="kinelab-video", daemon=True)
        self._thread.start()

    def request(self, index: int, *, keep_earlier: bool) -> None:
        """Steps keep the earlier requests, so that no frame is skipped; scrubbing and playing drop them."""
        with self._wake:
            if not keep_earlier:
                self._wanted.clear()
            self._wanted.append(index)
            self._wake.notify()

    def close(self) -> None:
        with self._wake:
            self._closed = True
            self._wake.notify()
        self._thread.join()
        self.reader.close()

    def _work(self) -> None:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._wanted or self._closed)
                if self._closed:
                    return
                index = self._wanted.popleft()
            try:
                pixels = self.reader.picture(index)
            except KinelabError as error:
                self.failed.emit(str(error))
                continue
            height, width, _ = pixels.shape
            data = pixels.tobytes()
            self.decoded.emit(QImage(data, width, height, 3 * width, QImage.Format.Format_RGB888).copy())
