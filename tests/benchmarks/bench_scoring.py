"""Scoring a study as it grows and when nothing has changed, and building the demo."""

import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from acquisition.storage.study import Study
from analysis.results.requests import ScoreRequest
from analysis.results.store import run_request
from tests.benchmarks.harness import Figure, best_cpu_s


def copies(demo, folder, count):
    """A study of katas, walks and stairs in equal shares."""
    study = Study.open(folder, create=True)
    sources = [*demo.sessions("master")[:2], *demo.sessions("walker")[1:]]
    for index in range(count):
        shutil.copytree(sources[index % 4].folder, folder / "sessions" / f"s{index // 4}" / str(index % 4))
    return study


def first_run_s(study):
    def work():
        shutil.rmtree(study.results_folder, ignore_errors=True)
        assert not any(score.problems for score in run_request(study, ScoreRequest()).answer.sessions)

    return best_cpu_s(work, repeats=2)


def run():
    with TemporaryDirectory() as name:
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "app", "demo", Path(name, "demo")], check=True, capture_output=True
        )
        demo_s, demo = time.perf_counter() - start, Study.open(Path(name, "demo"))
        small_s = first_run_s(copies(demo, Path(name, "small"), 20))
        large_s = first_run_s(large := copies(demo, Path(name, "large"), 200))
        again_s = best_cpu_s(lambda: run_request(large, ScoreRequest()))
    growth = large_s / small_s
    return [
        Figure(
            "Scoring 200 simulated sessions",
            f"{large_s:.1f} s",
            f"20 sessions {small_s:.2f} s",
            f"{growth:.1f} × the time",
            "about 10 × (≤ 12)",
            growth <= 12,
        ),
        Figure(
            "Scoring them again, unchanged",
            f"{again_s:.2f} s",
            f"first run {large_s:.1f} s",
            f"{again_s / large_s:.1%} of the time",
            "nearly free (≤ 10%)",
            again_s <= 0.1 * large_s,
        ),
        Figure("`kinelab demo`", f"{demo_s:.1f} s", "–", "–", "< 20 s", demo_s < 20),
    ]
