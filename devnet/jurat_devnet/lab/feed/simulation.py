"""Plays a community's days on the real rules. The baselines are the same rules with one stage."""

from collections import defaultdict
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from msgspec.structs import replace

from jurat_devnet.lab.feed.people import Item, Scenario, make_people, make_posts
from jurat_devnet.world import World, name_of
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.feeds.communities import FoundCommunity, JoinCommunity, ResumeReviews
from jurat_protocol.feeds.members import MEMBERS, Member, Presence
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.feeds.reviewers import OPEN_STATUSES
from jurat_protocol.juries.seats import SeatTaken
from jurat_protocol.kinds import Payload
from jurat_protocol.params import QUICK
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.posts import PostMoved, PostStatus
from jurat_protocol.values import DAY, HOUR, MINUTE, Id, Moment

TICK = 15 * MINUTE
POSTS_PER_DAY = DAY // TICK
"""One in each tick."""
TICKS_BETWEEN_RETURNS = 6 * HOUR // TICK
BIG_VOTE_SEATS = 31
# No cooldown or cap on reviews, so that the load is what a design asks for.
SETTINGS = Amendment(review_period=4 * HOUR, daily_reviews=100_000, cooldown=0)


class Design(NamedTuple):
    name: str
    seats: int
    has_two_stages: bool


@dataclass
class Fate:
    item: Item
    posted: Moment
    is_measured: bool
    status: PostStatus = PostStatus.FIRST_REVIEW
    decided: Moment = 0


def list_designs(members: int) -> list[Design]:
    big = min(BIG_VOTE_SEATS, members * 2 // 3 | 1)
    return [
        Design("two stages of 5", 5, has_two_stages=True),
        Design("single panel of 5", 5, has_two_stages=False),
        Design(f"big vote of {big}", big, has_two_stages=False),
    ]


class Simulation:
    def __init__(self, design: Design, scenario: Scenario) -> None:
        self.design, self.scenario = design, scenario
        self.people = {person.name: person for person in make_people(scenario)}
        self.fates: dict[Id, Fate] = {}
        self.standings: list[list[Member]] = []
        """The members in each tick of the measured posts."""
        threshold = QUICK.feeds.two_stage_members if design.has_two_stages else scenario.members + 1
        params = replace(QUICK, feeds=replace(QUICK.feeds, two_stage_members=threshold))
        self.world = World.of(self.people, params=params, seed=scenario.seed)
        founder, *others = self.people
        settings = replace(SETTINGS, first_seats=design.seats)
        self._community = self.world.send(founder, FoundCommunity("lab", "Good posts.", settings))
        self.world.send_all((name, JoinCommunity(self._community)) for name in others)
        self._random = Random(f"votes {scenario.seed}")
        self._tick = 0
        self._ballots: defaultdict[int, list[SeatTaken]] = defaultdict(list)

    def run(self) -> None:
        scenario, people = self.scenario, list(self.people.values())
        # With one stage, ratings have no say in a draw, so there is nothing to warm up.
        warm_up = scenario.warm_up if self.design.has_two_stages else 0
        for item in make_posts(people, warm_up, f"warm-up {scenario.seed}"):
            self._post(item, is_measured=False)
        for item in make_posts(people, scenario.posts, f"posts {scenario.seed}"):
            self._post(item, is_measured=True)
            self.standings.append(self._get_members())
        while any(fate.status in OPEN_STATUSES for fate in self.fates.values()):
            self._pass_tick()
        check_invariants(self.world.state)

    def _post(self, item: Item, is_measured: bool) -> None:
        post = self.world.send(item.author, SubmitPost(self._community, f"Item {item.number}."))
        self.fates[post] = Fate(item, self.world.tip.head.clock, is_measured)
        self._pass_tick()

    def _pass_tick(self) -> None:
        self.world.do_duties()
        self._read_events()
        self.world.advance(TICK)
        self._tick += 1
        self.world.send_all([*self._cast_ballots(), *self._come_back()])
        self.world.do_duties()
        self._read_events()

    def _read_events(self) -> None:
        for event in self.world.events:
            if isinstance(event, SeatTaken):
                delay = self.people[name_of(event.juror)].choose_delay(self._random)
                if delay is not None:
                    self._ballots[self._tick + 1 + delay // TICK].append(event)
            elif isinstance(event, PostMoved):
                fate = self.fates[event.post]
                fate.status, fate.decided = event.status, self.world.tip.head.clock
        self.world.events.clear()
        self.world.log.clear()

    def _cast_ballots(self) -> list[tuple[str, Payload]]:
        world = self.world
        ballots: list[tuple[str, Payload]] = []
        for seat in self._ballots.pop(self._tick, ()):
            name = name_of(seat.juror)
            if world.get_panel(seat.case).id == seat.panel and name in world.get_seated(seat.case):
                choice = self.people[name].judge(self.fates[seat.case].item, self._random)
                ballots.append((name, world.make_ballot(name, seat.case, choice, "")))
        return ballots

    def _come_back(self) -> list[tuple[str, Payload]]:
        if self._tick % TICKS_BETWEEN_RETURNS:
            return []
        away = [each.account for each in self._get_members() if each.presence is Presence.AWAY]
        return [(name_of(account), ResumeReviews(self._community)) for account in away]

    def _get_members(self) -> list[Member]:
        return [member for _, member in MEMBERS.under(self.world.state, self._community)]
