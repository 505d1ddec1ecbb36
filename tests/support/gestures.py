"""Studies with gesture labels, from the public recordings and from simulated people."""

from acquisition.protocols.gestures import GESTUREKEEPER, HANDIO
from acquisition.simulation.offline import simulate
from acquisition.simulation.person import Person
from acquisition.simulation.scripts import gesture_script
from acquisition.storage.study import Study
from labeling.labels.model import GESTURE_TIER, Label
from labeling.labels.store import IMPORTED, save_labels
from tests.support.data import plain_labels, plain_stream

__all__ = ["GESTUREKEEPER", "HANDIO", "add_labelled", "perform", "real_study", "simulated_study"]


def add_labelled(study, subject, stream, rows, name="take"):
    """A session with one stream and (start, end, name) rows as its labels."""
    session = study.add_session(subject, [stream], name=name)
    save_labels(session, IMPORTED, [Label(*row, GESTURE_TIER, stream.name) for row in rows])
    return session


def real_study(folder, source):
    study = Study.open(folder, create=True)
    for labels in sorted(source.glob("*.labels.csv")):
        stream = plain_stream(labels.with_name(labels.name.replace(".labels", "")))
        add_labelled(study, stream.name, stream, plain_labels(labels))
    return study


def perform(person, names, stream, *, seed=0, **script):
    """A simulated person's stream, and the true (start, end, name) of its gestures."""
    script = gesture_script(names, seed=100 * seed + person, **script)
    simulation = simulate(Person(person), script, seed=seed, streams=[stream])
    return simulation.stream(stream), [(g.start_s, g.end_s, g.name) for g in simulation.truth.gestures]


def simulated_study(folder, names, stream, *, people, **script):
    study = Study.open(folder, create=True)
    for person in range(people):
        add_labelled(study, f"s{person}", *perform(person, names, stream, **script))
    return study
