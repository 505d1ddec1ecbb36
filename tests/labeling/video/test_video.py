import shutil
from contextlib import closing

import numpy as np
import pytest

from acquisition.errors import KinelabError
from acquisition.storage.session import Session
from labeling.alignment.model import Alignment, StreamAlignment
from labeling.video.link import load_link, locate, new_link, save_link, search
from labeling.video.reader import VideoReader
from tests.support.labels import frame_number, uneven_times_ms, waving, write_video

COUNT = 80


@pytest.mark.parametrize(
    ("name", "codec", "times_ms"),
    [
        ("phone.mp4", "libx264", uneven_times_ms(COUNT)),
        ("phone.mkv", "libx264", uneven_times_ms(COUNT)),
        ("old.mov", "mpeg4", uneven_times_ms(COUNT)),
        ("camcorder.ts", "libx264", range(0, 40 * COUNT, 40)),
        ("older.avi", "mpeg4", range(0, 40 * COUNT, 40)),
    ],
)
def test_every_frame_is_reached_forwards_backwards_and_at_random(tmp_path, name, codec, times_ms):
    with closing(VideoReader(write_video(tmp_path / name, times_ms, codec=codec, title="Größe"))) as reader:
        assert reader.times == pytest.approx(np.array(times_ms) / 1000, abs=1e-3)
        assert [reader.index_at(time_s) for time_s in reader.times] == list(range(COUNT))
        order = [
            *range(COUNT),
            *reversed(range(COUNT)),
            *np.random.default_rng(0).permutation(COUNT).tolist(),
        ]
        assert [frame_number(reader.picture(index)) for index in order] == order


def test_a_phone_held_upright_is_shown_upright(tmp_path):
    with closing(VideoReader(write_video(tmp_path / "v.mp4", [0, 40], rotation=90))) as reader:
        picture = reader.picture(1)
    assert picture.shape == (128, 64, 3)
    assert frame_number(np.rot90(picture, -1)) == 1


@pytest.mark.parametrize("content", [b"", b"no video" * 100])
def test_a_file_that_is_no_video_is_refused(tmp_path, content):
    (tmp_path / "v.mp4").write_bytes(content)
    with pytest.raises(KinelabError, match=r"v\.mp4"):
        VideoReader(tmp_path / "v.mp4")


def test_the_sync_follows_a_realignment(study):
    session = study.add_session("s", [waving()])
    link = new_link(session, write_video(study.folder / "v.mp4", [0, 40]))
    save_link(session, link.synced_at(video_s=1, aligned_s=5, stream="wrist", alignment=Alignment()))
    assert load_link(session).offset_s(Alignment({"wrist": StreamAlignment(offset_s=10)})) == 14


def test_a_moved_video_is_found_by_its_content(study, tmp_path):
    session = study.add_session("s", [waving()], name="take")
    link = new_link(session, write_video(study.folder / "v.mp4", [0, 40]))
    moved_study = shutil.move(study.folder, tmp_path / "elsewhere")
    session = Session.open(moved_study / "sessions/s/take")
    assert locate(session, link).resolve() == moved_study / "v.mp4"
    (tmp_path / "archive/2024").mkdir(parents=True)
    renamed = shutil.move(moved_study / "v.mp4", tmp_path / "archive/2024/clip.mp4")
    write_video(moved_study / "v.mp4", [0, 40, 80])
    assert locate(session, link) is None
    assert search(tmp_path, link) == renamed
