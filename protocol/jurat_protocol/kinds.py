"""How a mechanism declares a kind of record: one payload class, and one rule for it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from types import GenericAlias
from typing import Any, ClassVar, NamedTuple, TypeVar, get_type_hints

import msgspec

from jurat_protocol.growth import find_shortener
from jurat_protocol.state import State
from jurat_protocol.values import Address, Hash, Id, Row, Timestamp, Url


class Admission(Enum):
    """Who may send a kind of record."""

    QUOTA = auto()
    """Any account, within its quota."""
    DUTY = auto()
    """Any account, without limit: the rule itself lets each duty be done only once."""
    OPEN = auto()
    """Any key, even one with no account: the rule itself must bound what it accepts."""
    SIGNER = auto()
    """As `OPEN`, for the duties of a validator's bridge key, which has no account."""


class Payload(Row, frozen=True):
    """What a record says. The docstrings of subclasses are the reference docs."""

    kind: ClassVar[str]
    admission: ClassVar[Admission] = Admission.QUOTA


class Act(NamedTuple):
    """The record that a rule is judging: its id, and the account that it speaks for."""

    id: Id
    author: Address


P = TypeVar("P", bound=Payload)
Rule = Callable[[State, Act, P], None]


@dataclass(frozen=True)
class Kind:
    payload_type: type[Payload]
    decode_body: Callable[[bytes], tuple[Hash, str, Address, Timestamp, Any]]
    rule: Rule[Any]
    link_fields: tuple[str, ...] = ()
    """Each is weighed, since the rules or the indexes will normalise it."""

    @property
    def name(self) -> str:
        return self.payload_type.kind

    def __call__(self, state: State, act: Act, payload: Payload) -> None:
        self.rule(state, act, payload)


def rule(payload_type: type[P]) -> Callable[[Rule[P]], Kind]:
    """Declare a kind, for a rulebook to name. Its rule raises a `Refusal` or changes the state."""
    if find_shortener(payload_type):
        raise TypeError(f"{payload_type.kind} must not grow: a new field goes in a new kind")
    body = GenericAlias(tuple, (Hash, str, Address, Timestamp, payload_type))
    hints = get_type_hints(payload_type, include_extras=True)
    links = tuple(name for name, hint in hints.items() if hint == Url)
    return lambda process: Kind(payload_type, msgspec.msgpack.Decoder(body).decode, process, links)
