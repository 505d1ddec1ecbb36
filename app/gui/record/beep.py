"""A beep that can be heard. Most desktops mute the system bell, and QtMultimedia needs extra libraries."""

import math
import shutil
import struct
import sys
import wave
from pathlib import Path

from PyQt6.QtCore import QObject, QProcess, QTemporaryDir
from PyQt6.QtWidgets import QApplication

_PLAYERS = ("afplay", "paplay", "pw-play", "aplay")
_RATE_HZ, _PITCH_HZ, _SAMPLES = 22_050, 880, 4000


class Beeper(QObject):
    """Plays a tone through the system's own player, without waiting. Failing that, it rings the bell."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._folder: QTemporaryDir | None = None

    def beep(self) -> None:
        if not self._play():
            QApplication.beep()

    def _play(self) -> bool:
        try:
            if sys.platform == "win32":
                import winsound

                winsound.PlaySound(str(self._tone()), winsound.SND_FILENAME | winsound.SND_ASYNC)
                return True
            player = next(filter(None, map(shutil.which, _PLAYERS)), None)
            return player is not None and QProcess.startDetached(player, [str(self._tone())])[0]
        except (OSError, RuntimeError):
            return False

    def _tone(self) -> Path:
        self._folder = self._folder or QTemporaryDir()
        if not self._folder.isValid():
            raise OSError(self._folder.errorString())
        path = Path(self._folder.filePath("beep.wav"))
        if not path.exists():
            fades = (min(1, index / 200, (_SAMPLES - index) / 200) for index in range(_SAMPLES))
            angle = 2 * math.pi * _PITCH_HZ / _RATE_HZ
            levels = (int(20_000 * fade * math.sin(angle * index)) for index, fade in enumerate(fades))
            with wave.open(str(path), "wb") as file:
                file.setparams((1, 2, _RATE_HZ, _SAMPLES, "NONE", ""))
                file.writeframes(struct.pack(f"<{_SAMPLES}h", *levels))
        return path
