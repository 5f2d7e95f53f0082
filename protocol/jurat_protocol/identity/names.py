"""Public names. They are ASCII, since the rules can tell what looks alike in no other script."""

import re
from typing import Annotated

from msgspec import Meta

from jurat_protocol.errors import AlreadyDone, Refusal
from jurat_protocol.events import Event
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Count, Row

MAX_NAMES = 3
"""That one account can ever have had. It keeps them all, so that nobody inherits its good name."""

_PATTERN = r"^(?=.{2,32}$)[A-Za-z][A-Za-z0-9]*([ ._-][A-Za-z0-9]+)*$(?!\n)"
_ALIKE = {"0": "o", "1": "l", "i": "l", "5": "s", "m": "rn", "w": "vv", "d": "cl"}
_FOLDING = str.maketrans(_ALIKE | dict.fromkeys(" ._-", ""))
_RESERVED = ("jurat", "reserve", "the reserve")

Name = Annotated[
    str,
    Meta(
        description="a name of 2 to 32 Latin letters and digits that starts with a letter, "
        "with single spaces, dots, dashes or underscores between them",
        max_length=32,
        pattern=_PATTERN,
    ),
]


class NameUnavailable(Refusal):
    """The name looks like another account's or an address, or the account has had three."""


class ChooseName(Payload, frozen=True):
    """Choose the name by which everyone sees the account."""

    kind = "account.name"
    name: Name


class NameChosen(Event, frozen=True):
    """An account took a public name."""

    kind = "account.named"
    account: Address
    name: Name


class Naming(Row, frozen=True):
    name: Name
    count: Count


NAMES = Table("name", Naming)
NAME_HOLDERS = Table("name_holder", bytes)
"""Keyed by `fold_name`."""


def fold_name(name: str) -> bytes:
    """The same for names that a reader could take for each other."""
    return name.encode().lower().decode().translate(_FOLDING).encode()


def find_objection(state: State, account: Address, name: str) -> str | None:
    """Why the account cannot have this name."""
    if not re.search(_PATTERN, name):
        return "This is not in the form of a name."
    folded = fold_name(name)
    if folded in map(fold_name, _RESERVED) or re.match("[Oo][Xx][0-9A-Fa-f]{3}", name):
        return f"{name} could be taken for the network itself, or for an address."
    if (holder := NAME_HOLDERS.get(state, folded)) not in (None, account):
        return f"{name} is another account's name, or looks like one."
    naming = NAMES.get(state, account)
    if holder is None and naming is not None and naming.count >= MAX_NAMES:
        return f"An account can have {MAX_NAMES} names in its life, and may go back to one."
    return None


def name_account(state: State, account: Address, name: Name) -> None:
    if objection := find_objection(state, account, name):
        raise NameUnavailable(objection)
    earlier, is_new = NAMES.get(state, account), NAME_HOLDERS.get(state, fold_name(name)) is None
    if earlier is not None and earlier.name == name:
        raise AlreadyDone("The account has this name already.")
    NAMES.put(state, account, Naming(name, (earlier.count if earlier else 0) + is_new))
    NAME_HOLDERS.put(state, fold_name(name), account)
    state.emit(NameChosen(account, name))


@rule(ChooseName)
def process_naming(state: State, act: Act, choice: ChooseName) -> None:
    name_account(state, act.author, choice.name)
