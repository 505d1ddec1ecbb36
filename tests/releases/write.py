"""Write this release's study, with a simulated example of every kind of file."""

import json
import shutil
from contextlib import chdir
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from acquisition.devices.rig import STANDARD_RIG, save_rig
from acquisition.protocols.files import shipped_path
from acquisition.simulation.actions import Gesture, Jump, Still, Walk
from acquisition.simulation.offline import Sampling, simulate
from acquisition.simulation.person import Person
from acquisition.storage.study import Study
from acquisition.version import VERSION
from analysis.balance.interval_file import save_interval
from analysis.gestures.methods import METHODS
from app.cli.main import main
from labeling.labels.model import Label
from labeling.labels.store import save_labels
from labeling.labels.truth import choose_truth
from labeling.labels.vocabulary import learn_names
from labeling.video.link import new_link, save_link
from tests.releases.reading import read_everything
from tests.support.data import ROOT
from tests.support.labels import write_video
from tests.support.recording import crashed_session
from tests.support.replays import short_protocol
from tests.support.tables import plain_lines, write


def kinelab(*words):
    assert main([str(word) for word in words]) == 0


def add_recordings(study):
    protocol = short_protocol(study.folder).rename(study.folder / "protocol.toml")
    kinelab("record", study.folder, "--subject", "Müller 李", "--simulate", "--protocol", protocol)
    crashed_session(study, seconds=2)
    save_rig(study.folder / "rig.toml", STANDARD_RIG)
    shutil.copy(ROOT / "acquisition/devices/ble/profiles/s3-sock.toml", study.folder / "profile.toml")
    shutil.copy(shipped_path("stairs-step-by-step"), protocol)
    table = write(Path("table.csv"), plain_lines())
    kinelab(
        "import", study.folder, table, "--subject", "../x", "--save-mapping", study.folder / "mapping.json"
    )


def add_jumps(study):
    script = [Still(2), Jump(), Still(2), Walk(4), Still(2), Jump(), Still(2)]
    streams = {"sock": Sampling(drop=0.01), "insoles": Sampling(offset_s=1.5, drift=0.004)}
    session = study.add_session("k", simulate(Person(9), script, streams=streams).streams, name="jumps")
    kinelab("align", session.folder)
    save_interval(session, (5.0, 9.0))
    link = new_link(session, write_video(study.folder / "video.mp4", [0, 40, 80]))
    save_link(session, replace(link, path="/moved/video.mp4", own_s=2.5, video_s=0.04, synced=True))


def add_gestures(study, number):
    script = [action for name in ("Up", "Größe") * 3 for action in (Still(1.5), Gesture(name))]
    take = simulate(Person(number), [*script, Still(2)], streams=["wrist"])
    wrist = take.stream("wrist").select(["acc_x", "acc_y", "acc_z"])
    session = study.add_session(f"g{number}", [wrist], name="gestures", group="ab"[number % 2])
    true = [
        Label(x.start_s, x.end_s, x.name, "gesture", "wrist", "first", "import") for x in take.truth.gestures
    ]
    save_labels(session, "first", true)
    doubted = {"author": "a model", "source": "model", "confidence": 0.4, "note": "=1+1"}
    others = [
        replace(x, status=status, **doubted)
        for x, status in zip(true, ("suggested", "rejected"), strict=False)
    ]
    save_labels(session, "second", [*others, replace(true[2], end_s=true[2].start_s, tier="own")])


def add_analyses(study):
    learn_names(study, [("gesture", "Größe")])
    choose_truth(study, "first")
    for method in METHODS:
        small = ["--set", "kernels=50"] * (method == "default")
        output = study.models_folder / f"{method}.kinemodel"
        kinelab(
            "train",
            study.folder,
            "--method",
            method,
            "--subject",
            "g2",
            "--no-score",
            "--output",
            output,
            *small,
        )
    groups = "--group", "a", "--group", "b"
    kinelab("score", study.folder, "--subject", "k")
    kinelab("compare", study.folder, *groups, "--by", "group", "--value", "gesture_duration_s")
    for extra in ([], ["--sweep", "noise_sd=0,1"], ["--sweep", "importance"]):
        kinelab("evaluate", study.folder, *groups, "--method", "gesturekeeper", *extra)


def write_release(folder):
    with TemporaryDirectory() as scratch, chdir(scratch):
        study = Study.open("study", create=True)
        add_recordings(study)
        add_jumps(study)
        for number in range(1, 5):
            add_gestures(study, number)
        add_analyses(study)
        shutil.copytree(study.folder, folder / "study", ignore=shutil.ignore_patterns(".*", "cache"))
        content = json.dumps(read_everything(study), ensure_ascii=False)
        (folder / "expected.json").write_text(content + "\n", encoding="utf-8")


if __name__ == "__main__":
    write_release(Path(__file__).resolve().with_name(VERSION))
