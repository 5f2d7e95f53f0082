"""All that is simulated: the members, how they vote, and what they post."""

from enum import StrEnum
from random import Random
from typing import NamedTuple

import msgspec

from jurat_protocol.feeds.members import APPROVE, REJECT
from jurat_protocol.values import HOUR, Period

SKILLS = (0.65, 0.95)
CARELESS_SILENCE = 0.1
MEAN_DELAY = HOUR
ITEMS_FOR_EACH_OF_THE_RING = 4


class Scenario(msgspec.Struct, frozen=True):
    members: int
    careless: float
    colluders: float
    posts: int
    warm_up: int
    seed: int


class Kind(StrEnum):
    HONEST = "honest"
    CARELESS = "careless"
    COLLUDING = "colluding"


class Item(NamedTuple):
    """Something to post. It is posted twice, to see whether two samples decide alike."""

    number: int
    author: str
    is_good: bool
    is_the_rings: bool


class Person(NamedTuple):
    name: str
    kind: Kind
    skill: float

    def choose_delay(self, random: Random) -> Period | None:
        """None for a review that is missed."""
        if self.kind is Kind.CARELESS and random.random() < CARELESS_SILENCE:
            return None
        return round(random.expovariate(1 / MEAN_DELAY))

    def judge(self, item: Item, random: Random) -> str:
        if self.kind is Kind.COLLUDING and item.is_the_rings:
            return APPROVE
        is_right = random.random() < self.skill
        return APPROVE if item.is_good == is_right else REJECT


def make_people(scenario: Scenario) -> list[Person]:
    random = Random(f"people {scenario.seed}")
    kinds = [Kind.COLLUDING] * round(scenario.members * scenario.colluders)
    kinds += [Kind.CARELESS] * round(scenario.members * scenario.careless)
    kinds += [Kind.HONEST] * (scenario.members - len(kinds))
    random.shuffle(kinds)
    return [
        Person(f"member{n}", kind, 0.5 if kind is Kind.CARELESS else random.uniform(*SKILLS))
        for n, kind in enumerate(kinds)
    ]


def make_posts(people: list[Person], count: int, purpose: str) -> list[Item]:
    """Half of the ordinary items are good. The same `purpose` gives every design the same ones."""
    random = Random(purpose)
    ring = [person.name for person in people if person.kind is Kind.COLLUDING]
    others = [person.name for person in people if person.kind is not Kind.COLLUDING]
    items = [
        Item(n, random.choice(ring), is_good=False, is_the_rings=True)
        if ring and n % ITEMS_FOR_EACH_OF_THE_RING == 0
        else Item(n, random.choice(others), is_good=random.random() < 0.5, is_the_rings=False)
        for n in range((count + 1) // 2)
    ]
    return [item for item in items for _ in range(2)][:count]
