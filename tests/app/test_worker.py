import os
from functools import partial

import pytest

from acquisition.errors import Cancelled, KinelabError
from app.log import log_path
from app.worker import Worker
from tests.support.work import run_code


def script(code):
    """Work that the worker can import: it runs `code` with `progress` in scope."""
    return partial(run_code, code)


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.stop()


def cancel_on(wanted):
    def progress(fraction, text):
        if text == wanted:
            raise Cancelled

    return progress


def test_work_runs_in_one_other_process_and_reports_progress(worker):
    seen = []
    work = script("print('noise'); progress(0.5, 'half'); result = os.getpid()")
    first = worker.run(work, lambda *report: seen.append(report))
    assert first != os.getpid()
    assert (0.5, "half") in seen
    assert worker.run(work, lambda *_: None) == first


def test_our_errors_keep_their_message_and_others_are_logged(worker):
    with pytest.raises(KinelabError, match=r"^Record more\.$"):
        worker.run(script("raise KinelabError('Record more.')"), lambda *_: None)
    assert not log_path().exists()
    with pytest.raises(KinelabError, match="unexpected problem"):
        worker.run(script("1 / 0"), lambda *_: None)
    assert "ZeroDivisionError" in log_path().read_text(encoding="utf-8")


def test_cancel_lets_work_tidy_up(worker, tmp_path):
    code = f"""
try:
    while True:
        progress(0, 'busy')
        time.sleep(0.01)
finally:
    open({str(tmp_path / "tidied")!r}, 'w').close()
"""
    with pytest.raises(Cancelled):
        worker.run(script(code), cancel_on("busy"))
    assert (tmp_path / "tidied").exists()
    assert worker.run(script("progress(0, ''); result = 7"), lambda *_: None) == 7


def test_cancel_ends_work_that_never_answers(worker):
    stuck = worker.run(script("result = os.getpid()"), lambda *_: None)
    with pytest.raises(Cancelled):
        worker.run(script("progress(0, 'stuck'); time.sleep(1000)"), cancel_on("stuck"))
    assert worker.run(script("result = os.getpid()"), lambda *_: None) != stuck


def test_a_worker_that_dies_is_reported_and_replaced(worker):
    with pytest.raises(KinelabError, match="ended suddenly"):
        worker.run(script("os._exit(9)"), lambda *_: None)
    assert worker.run(script("result = 7"), lambda *_: None) == 7
