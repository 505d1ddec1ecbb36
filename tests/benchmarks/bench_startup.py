"""Start-up of the window, beside a bare pyqtgraph window."""

import subprocess
import sys
import time

from tests.benchmarks.harness import Figure

BARE = "import pyqtgraph as pg; app = pg.mkQApp(); w = pg.plot([1, 2]); app.processEvents(); w.grab()"
OURS = """
from PyQt6.QtWidgets import QApplication
from app.cli.main import main

def first_frame(app):
    app.processEvents()
    return 0 if [w.grab() for w in app.topLevelWidgets() if w.isVisible()] else 1

QApplication.exec = first_frame
raise SystemExit(main([]))
"""


def best_wall_s(code):
    times = []
    for _ in range(7):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


def run():
    ours, bare = best_wall_s(OURS), best_wall_s(BARE)
    return [
        Figure(
            "Start-up to the first painted window",
            f"{ours:.2f} s",
            f"bare pyqtgraph {bare:.2f} s",
            f"{ours / bare:.2f} × the time",
            "≤ 2 ×",
            ours <= 2 * bare,
        )
    ]
