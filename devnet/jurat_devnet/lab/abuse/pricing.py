"""How an abuse is declared, and what is reported of it."""

from collections.abc import Callable
from inspect import cleandoc
from typing import NamedTuple

import msgspec

from jurat_devnet.lab.abuse import stories
from jurat_protocol.catalogue import import_all
from jurat_protocol.values import Amount, Count, show_amount


class Price(msgspec.Struct, frozen=True, kw_only=True):
    """What came of one abuse. All of it is read off the state in which the story ended."""

    rules: Count = 0
    works: bool
    """Whether the abusers got what they were after."""
    cost: Amount
    """The credits that they gave up for good."""
    gain: Amount
    """The credits that they won, or kept from those who would have won them."""
    outcome: str
    """What happened, in a few words with the figures."""


class Abuse(NamedTuple):
    name: str
    story: str
    play: Callable[[Count], Price]
    is_mended: bool = True
    """If not, it tries a rule that is new, and need not have worked under version 1."""

    def price(self, rules: Count) -> Price:
        return msgspec.structs.replace(self.play(rules), rules=rules)


def abuse(name: str, is_mended: bool = True) -> Callable[[Callable[[Count], Price]], Abuse]:
    """Declare a story, which takes a version of the rules. Its docstring says what is tried."""
    return lambda play: Abuse(name, " ".join(cleandoc(play.__doc__ or "").split()), play, is_mended)


def list_abuses() -> list[Abuse]:
    declared = (each for module in import_all(stories) for each in vars(module).values())
    return [each for each in declared if isinstance(each, Abuse)]


def render_table(played: dict[Abuse, list[Price]]) -> str:
    """In Markdown, with a column for each version of the rules."""
    versions = [f"version {price.rules}" for price in next(iter(played.values()))]
    rows = [
        ["abuse", *versions],
        ["---"] * (1 + len(versions)),
        *([f"`{each.name}`: {each.story}", *map(_tell, prices)] for each, prices in played.items()),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _tell(price: Price) -> str:
    cost, gain = map(show_amount, (price.cost, price.gain))
    result = "**Works**" if price.works else "Fails"
    return f"{result}: {price.outcome}. Costs {cost}, gains {gain}."
