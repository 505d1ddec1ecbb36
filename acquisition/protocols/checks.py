"""Evaluating the take of a protocol that checks the equipment."""

from dataclasses import asdict, replace

from acquisition.errors import KinelabError
from acquisition.protocols.fsr_check import check_fsrs
from acquisition.protocols.model import Protocol
from acquisition.protocols.rig_check import check_rig
from acquisition.protocols.verdict import CheckResult
from acquisition.storage.session import Session
from acquisition.storage.study import Study
from acquisition.stream import FSR

GAINS_SETTING = "fsr_gains"


def run_check(protocol: Protocol, session: Session) -> CheckResult | None:
    """Store the result in the session, and any gains in its study. None if the protocol checks nothing."""
    if protocol.check is None:
        return None
    streams, events = session.streams(), session.events()
    if protocol.check == "fsr":
        result = check_fsrs(streams, events)
    else:
        result = check_rig(streams, events, session.info().meta.get("devices", ()))
    if result.gains:
        study = Study.open(session.study_folder)
        if _has_insoles(session, simulated=True) and any(
            _has_insoles(other, simulated=False) for other in study.sessions()
        ):
            fate = "The gains are simulated, and not used, as this study has real insoles."
        else:
            study.set_setting(GAINS_SETTING, list(result.gains))
            fate = "The gains apply to later takes."
        result = replace(result, summary=f"{result.summary} {fate}")
    session.extend(meta={"check": asdict(result)})
    return result


def _has_insoles(session: Session, *, simulated: bool) -> bool:
    try:
        headers = session.headers()
    except KinelabError:
        return False
    return any(h.simulated == simulated and FSR[0] in (c.name for c in h.channels) for h in headers)
