"""Tables and plots of sessions' scores."""

from collections import defaultdict
from collections.abc import Sequence

from analysis.gait.truth import table_one
from analysis.reports.document import Block, Chart, Column, Line, Lines, Paragraph, Points, Section, Table
from analysis.scoring.measures import HEADLINES, MEASURES
from analysis.scoring.score import GAIT, Scores, SessionScore

_MEASURES_ON_A_PAGE = 6


def measured(scores: Scores, task: str) -> list[str]:
    """The task's measures that any session has."""
    known = {
        n for s in scores.having(task) for n, value in s.parts[task].measures.items() if value is not None
    }
    return [name for name in MEASURES if name in known]


def headline(scores: Scores, task: str) -> str | None:
    names = measured(scores, task)
    return next((name for name in (*HEADLINES[task], *names) if name in names), None)


def task_table(scores: Scores, task: str, names: Sequence[str] = (), *, title: str = "") -> Table:
    """A row for each of ``scores.having(task)``."""
    names, sessions = names or measured(scores, task), scores.having(task)
    grouped = any(score.group for score in sessions)
    columns = [Column("Subject"), *[Column("Group")] * grouped, Column("Session")]
    rows = [
        [s.subject, *[s.group] * grouped, session_text(s, scores), *map(s.parts[task].measures.get, names)]
        for s in sessions
    ]
    return Table(title or task, columns + [Column(MEASURES[n].title, MEASURES[n].style) for n in names], rows)


def session_text(score: SessionScore, scores: Scores) -> str:
    """Marks simulated sessions where they stand beside real ones."""
    return f"{score.session} (simulated)" if score.simulated and scores.mixed else score.session


def measure_charts(scores: Scores, name: str) -> list[Chart]:
    """Every session's value by group or subject, and each subject's progress within a protocol."""
    measure = MEASURES[name]
    values = [(s, measure.plotted(v)) for s in scores.sessions if (v := s.measures().get(name)) is not None]
    simulated = any(score.simulated for score, _ in values)
    by_group = len({score.group for score, _ in values}) > 1
    groups: dict[str, list[float]] = defaultdict(list)
    courses: dict[str, list[float]] = defaultdict(list)
    for score, value in values:
        groups[(score.group or "(no group)") if by_group else score.subject].append(value)
    one_protocol = len({score.protocol for score, _ in values}) == 1
    subjects = list(dict.fromkeys(score.subject for score, _ in values))
    for score, value in sorted(values, key=lambda pair: (subjects.index(pair[0].subject), pair[0].started)):
        course = score.subject if one_protocol else f"{score.subject}, {score.protocol or 'no protocol'}"
        courses[course].append(value)
    what = "Group" if by_group else "Subject"
    title = f"{measure.label} of each session"
    charts: list[Chart] = [Points(title=title, x=what, y=measure.axis, groups=groups, simulated=simulated)]
    lines = [Line(subject, range(1, len(own) + 1), own) for subject, own in courses.items() if len(own) > 1]
    if lines:
        title, x = f"{measure.label} over each subject's sessions", "Session, in order of recording"
        charts.append(Lines(title=title, x=x, y=measure.axis, lines=lines, markers=True, simulated=simulated))
    return charts


def truth_table(scores: Scores) -> Table | None:
    """Table I of the S³-Sock paper."""
    rows = table_one(score.trial for score in scores.sessions if score.trial)
    columns = [
        Column("Activity"),
        Column("Subject"),
        Column("Trials", ".0f"),
        Column("True strides", ".1f"),
        Column("Count error (strides)", ".2f"),
        Column("Count error", ".2%"),
        Column("Height error", ".2%"),
        Column("Distance error", ".2%"),
        Column("Event F1", ".3f"),
        Column("Paper's count error", ".2%"),
        Column("Paper's height error", ".2%"),
    ]
    names = "trials true_count count_error count_error_share height_error_share distance_error_share"
    names += " event_f1 paper_count_error_share paper_height_error_share"
    cells = [
        [row.activity or None, row.subject or "Average", *(getattr(row, name) for name in names.split())]
        for row in rows
    ]
    note = (
        "Mean absolute errors against stride labels or the protocol's answers, as in Table I of the S³-Sock "
        "paper. The paper's figures are on its own data."
    )
    return Table("Strides against the truth", columns, cells, note) if rows else None


def notes_table(scores: Scores) -> Table | None:
    """Why a session was not scored, and what to know about those that were."""
    rows = [[s.subject, s.session, "Not scored", text] for s in scores.sessions for text in s.problems]
    rows += [
        [score.subject, score.session, task, text]
        for score in scores.sessions
        for task, part in score.parts.items()
        for text in part.warnings
    ]
    columns = [Column("Subject"), Column("Session"), Column("About"), Column("Note")]
    return Table("Problems and warnings", columns, rows) if rows else None


def caveats(scores: Scores, task: str) -> list[str]:
    return list(dict.fromkeys(text for score in scores.having(task) for text in score.parts[task].caveats))


def task_section(scores: Scores, task: str) -> Section:
    names = measured(scores, task)
    pages = -(-len(names) // _MEASURES_ON_A_PAGE)
    size = -(-len(names) // max(pages, 1))
    blocks: list[Block] = [
        task_table(scores, task, names[page * size :][:size], title=f"{task}, continued" if page else task)
        for page in range(pages)
    ]
    if len(scores.having(task)) > 1 and (name := headline(scores, task)):
        blocks += measure_charts(scores, name)
    if task == GAIT and (truth := truth_table(scores)):
        blocks.append(truth)
    return Section(task, blocks + [Paragraph(text, warning=True) for text in caveats(scores, task)])
