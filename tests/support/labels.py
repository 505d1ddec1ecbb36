"""Small sessions, labels and videos for the tests of labelling."""

from fractions import Fraction

import numpy as np

from acquisition.stream import ACC, GYR, Stream, standard_channels
from labeling.labels.model import Label
from labeling.labels.store import load_labels

WAVES_S = [2.0, 5.0, 8.0, 11.0, 14.0, 17.0]
"""Where `waving` has a movement of one second."""


def waving(name="wrist", placement="wrist", *, starts=WAVES_S, duration_s=20.0):
    """A resting sensor with movements, which turn about x and y in turn."""
    times = np.arange(round(duration_s * 50)) / 50
    samples = np.random.default_rng(0).normal(0, [0.02] * 3 + [0.5] * 3, (len(times), 6))
    for number, start_s in enumerate(starts):
        inside = (times >= start_s) & (times < start_s + 1)
        samples[inside, number % 2] += 5 * np.sin(2 * np.pi * (times[inside] - start_s))
        samples[inside, 3 + number % 2] += 150 * np.sin(np.pi * (times[inside] - start_s))
    return Stream(name, times, samples, standard_channels(ACC + GYR), 50, placement)


def gesture(start_s, end_s, name="Up", **fields):
    return Label(start_s, end_s, name, **{"tier": "gesture", "stream": "wrist", **fields})


def suggestion(start_s, end_s, name="Up", confidence=0.5, **fields):
    fields = {"author": "detector", "source": "model", "status": "suggested", **fields}
    return gesture(start_s, end_s, name, confidence=confidence, **fields)


def outline(labels, digits=2):
    return [(round(label.start_s, digits), round(label.end_s, digits), label.name) for label in labels]


def on_disk(session, annotator="ann", status="accepted", digits=2):
    return outline([label for label in load_labels(session, annotator) if label.status == status], digits)


def write_video(path, times_ms, *, codec="libx264", rotation=0, title=""):
    """A video whose frames carry their number as black and white stripes; `frame_number` reads it."""
    import av

    with av.open(str(path), "w", metadata_encoding="latin-1") as container:
        container.metadata["title"] = title
        stream = container.add_stream(codec, rate=25)
        stream.width, stream.height, stream.pix_fmt = 128, 64, "yuv420p"
        stream.codec_context.time_base = Fraction(1, 25 if path.suffix == ".avi" else 1000)
        stream.codec_context.gop_size, stream.codec_context.max_b_frames = 12, 2
        if rotation:
            stream.set_display_rotation(rotation)
        for number, time_ms in enumerate(times_ms):
            stripes = np.repeat([255 * (number >> bit & 1) for bit in range(8)], 16).astype(np.uint8)
            frame = av.VideoFrame.from_ndarray(np.tile(stripes[None, :, None], (64, 1, 3)), format="rgb24")
            frame.time_base = stream.codec_context.time_base
            frame.pts = round(time_ms / 1000 / frame.time_base)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def frame_number(pixels):
    return sum(int(pixels[32, 16 * bit + 8, 0] > 128) << bit for bit in range(8))


def uneven_times_ms(count):
    """Frame times of a phone in poor light, from 17 to 90 ms apart."""
    return np.concatenate([[0], np.random.default_rng(1).integers(17, 90, count - 1).cumsum()]).tolist()


def type_answer(text):
    """Type into the next dialog and press Enter."""
    from PyQt6.QtCore import Qt
    from PyQt6.QtTest import QTest
    from PyQt6.QtWidgets import QApplication

    from tests.support.gui import answer_dialog

    def answer(dialog):
        for _ in range(3000):  # Until the dialog is active, keys would reach the window's shortcuts.
            if dialog.isAncestorOf(QApplication.focusWidget()):
                break
            QTest.qWait(10)
        QTest.keyClicks(dialog.focusWidget(), text)
        QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)

    answer_dialog(answer)
