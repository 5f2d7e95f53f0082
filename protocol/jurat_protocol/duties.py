"""What an account has to do, by when, and what missing it costs."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from jurat_protocol.kinds import Payload
from jurat_protocol.signatures import Key
from jurat_protocol.state import State
from jurat_protocol.values import Address, Amount, Id, Moment


class Duty(NamedTuple):
    kind: str
    """The kind of record that does it."""
    subject: Id
    due: Moment
    penalty: Amount
    consequence: str
    answer: Callable[[Key], Payload | None] | None = None
    """Makes the record, where the account's key is all that it takes."""


Source = Callable[[State, Address], Iterable[Duty]]


class DutySource(NamedTuple):
    name: str
    list_duties: Source

    def __call__(self, state: State, account: Address) -> Iterable[Duty]:
        return self.list_duties(state, account)


def duty_source(source: Source) -> DutySource:
    return DutySource(source.__name__, source)


def duties_of(state: State, account: Address) -> list[Duty]:
    sources = state.rules.get_all(DutySource).values()
    duties = (duty for source in sources for duty in source(state, account))
    return sorted(duties, key=lambda duty: (duty.due, duty.subject, duty.kind))
