"""The measures of the paper's section 8, read from the state that a simulation leaves."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import fmean, median, quantiles

import msgspec

from jurat_devnet.lab.feed.people import Kind, Scenario
from jurat_devnet.lab.feed.simulation import POSTS_PER_DAY, Design, Fate, Simulation
from jurat_devnet.world import name_of
from jurat_protocol.feeds.elo import POINT
from jurat_protocol.feeds.ladder import EDITORS, TOP, Group
from jurat_protocol.feeds.members import Member
from jurat_protocol.juries.model import SeatStatus, get_panels
from jurat_protocol.posts import PostStatus
from jurat_protocol.values import HOUR


class Measures(msgspec.Struct, frozen=True):
    accuracy: float | None
    stability: float | None
    power_gini: float
    """Of the ballots that each member cast on the panels that had the last word."""
    power_of_top_tenth: float
    top_churn: float | None
    editors: int | None
    median_hours: float
    p95_hours: float
    expired: float
    seats_per_post: float
    mean_daily_load: float
    peak_daily_load: float


class Capture(msgspec.Struct, frozen=True):
    colluders: int
    ring_posts: int
    published: float | None
    share_of_top: float | None
    """The part of the top 30% that the ring held, on average."""


class Standing(msgspec.Struct, frozen=True):
    kind: Kind
    skill: float
    rating: float
    deciding_ballots: int
    daily_load: float


class Comparison(msgspec.Struct, frozen=True):
    name: str
    measures: Measures
    captures: list[Capture]
    cost_of_capture: float | None
    """The colluders who get half of their posts published, if the runs lie on both sides of it."""
    members: list[Standing]
    hours: list[float]


def compare(design: Design, scenarios: Sequence[Scenario]) -> Comparison:
    runs = [Simulation(design, scenario) for scenario in scenarios]
    for run in runs:
        run.run()
    first, captures = runs[0], list(map(_measure_capture, runs))
    members = _list_standings(first)
    hours = [round((fate.decided - fate.posted) / HOUR, 2) for fate in _list_fates(first)]
    measures = _measure(first, members, hours)
    return Comparison(design.name, measures, captures, find_cost(captures), members, hours)


def compute_gini(values: Sequence[int]) -> float:
    weighted = sum((2 * n + 1 - len(values)) * each for n, each in enumerate(sorted(values)))
    return weighted / (len(values) * sum(values))


def find_cost(captures: Sequence[Capture]) -> float | None:
    points = [(each.colluders, each.published or 0) for each in captures]
    for (fewer, low), (more, high) in pairwise(points):
        if low < 0.5 <= high:
            return fewer + (more - fewer) * (0.5 - low) / (high - low)
    return None


def _measure(run: Simulation, members: list[Standing], hours: list[float]) -> Measures:
    fates, has_tiers = _list_fates(run), run.design.has_two_stages
    ordinary = [fate for fate in fates if not fate.item.is_the_rings]
    twins = zip(ordinary[::2], ordinary[1::2], strict=False)
    power = sorted((member.deciding_ballots for member in members), reverse=True)
    loads = [member.daily_load for member in members]
    tops = [_select(standing, TOP) for standing in run.standings]
    churn = (
        len(old - new) / len(old) for old, new in zip(tops, tops[POSTS_PER_DAY:], strict=False)
    )
    editors = {name for standing in run.standings for name in _select(standing, EDITORS)}
    return Measures(
        accuracy=_mean(_is_published(fate) == fate.item.is_good for fate in ordinary),
        stability=_mean(one.status is other.status for one, other in twins),
        power_gini=compute_gini(power),
        power_of_top_tenth=sum(power[: len(power) // 10]) / sum(power),
        top_churn=_mean(churn) if has_tiers else None,
        editors=len(editors) if has_tiers else None,
        median_hours=median(hours),
        p95_hours=quantiles(hours, n=20, method="inclusive")[-1],
        expired=fmean(fate.status is PostStatus.EXPIRED for fate in fates),
        seats_per_post=sum(loads) / POSTS_PER_DAY,
        mean_daily_load=fmean(loads),
        peak_daily_load=max(loads),
    )


def _measure_capture(run: Simulation) -> Capture:
    ring = {name for name, person in run.people.items() if person.kind is Kind.COLLUDING}
    outcomes = [_is_published(fate) for fate in _list_fates(run) if fate.item.is_the_rings]
    tops = (_select(standing, TOP) for standing in run.standings)
    held = _mean(len(top & ring) / len(top) for top in tops) if run.design.has_two_stages else None
    return Capture(len(ring), len(outcomes), _mean(outcomes), held)


def _list_standings(run: Simulation) -> list[Standing]:
    state = run.world.state
    cases = [get_panels(state, post) for post, fate in run.fates.items() if fate.is_measured]
    seats = Counter(seat.juror for panels in cases for panel in panels for seat in panel.seats)
    power = Counter(
        seat.juror for panels in cases for seat in panels[-1].get_seats(SeatStatus.VOTED)
    )
    days = len(cases) / POSTS_PER_DAY
    return [
        Standing(
            kind=(person := run.people[name_of(member.account)]).kind,
            skill=person.skill,
            rating=member.rating / POINT,
            deciding_ballots=power[member.account],
            daily_load=seats[member.account] / days,
        )
        for member in run.standings[-1]
    ]


def _list_fates(run: Simulation) -> list[Fate]:
    return [fate for fate in run.fates.values() if fate.is_measured]


def _select(members: list[Member], group: Group) -> set[str]:
    return {name_of(member.account) for member in members if member.tier in group}


def _is_published(fate: Fate) -> bool:
    return fate.status is PostStatus.PUBLISHED


def _mean(values: Iterable[float]) -> float | None:
    return fmean(listed) if (listed := list(values)) else None
