"""How the rules learn what happened on the other chain, without ever waiting for it.

The vault numbers its events. Validators report each one whole, since after a reorganisation a
number can come back with other content. An event counts, in its turn, once more than two thirds of
the power have made the same report.
"""

from typing import Generic, TypeVar

from jurat_protocol.errors import AlreadyDone, NotAllowed, Refusal, WrongPhase
from jurat_protocol.ledger.usage import Usage
from jurat_protocol.state import State, Table, ordinal
from jurat_protocol.values import HOUR, Address, Count, Row, show_period
from jurat_protocol.vault.signers import get_reporters, is_distrusted, is_quorum

R = TypeVar("R", bound=Row)

MAX_CORRECTIONS = 64
CORRECTION_PERIOD = HOUR


class TooManyCorrections(Refusal):
    """The bridge key has replaced as many of its reports as it may in one hour."""


_CORRECTIONS = Table("vault_corrections", Usage)


class Reports(Generic[R]):
    """The open reports on one sort of event. They are free, so a window bounds them."""

    def __init__(self, sort: str, content: type[R], window: Count) -> None:
        self.window = window
        self._sort = sort
        self._rows = Table(f"vault_{sort}_report", content)

    def is_owed(self, state: State, key: Address, due: Count, number: Count, content: R) -> bool:
        """`due` is the number of the first event that does not count yet."""
        return (
            due <= number < due + self.window
            and _may_report(state, key)
            and self._rows.get(state, ordinal(number) + key) != content
        )

    def file(self, state: State, key: Address, due: Count, number: Count, content: R) -> None:
        if not _may_report(state, key):
            raise NotAllowed("Only a validator's bridge key can report on the vault.")
        if number < due:
            raise AlreadyDone(f"The validators have agreed on {self._sort} {number} already.")
        if number >= due + self.window:
            raise WrongPhase(f"It is too early for {self._sort} {number}: {due} is the next.")
        if (earlier := self._rows.get(state, ordinal(number) + key)) == content:
            raise AlreadyDone("The key has made this report already.")
        if earlier is not None:
            _count_correction(state, key)
        self._rows.put(state, ordinal(number) + key, content)

    def list_filed(self, state: State, number: Count) -> list[tuple[Address, R]]:
        return self._rows.under(state, ordinal(number))

    def find_agreed(self, state: State, number: Count) -> R | None:
        backers: dict[R, set[Address]] = {}
        for key, content in self.list_filed(state, number):
            if not is_distrusted(state, key):
                backers.setdefault(content, set()).add(key)
        reporters = get_reporters(state)
        return next((each for each, keys in backers.items() if is_quorum(reporters, keys)), None)

    def drop(self, state: State, number: Count) -> None:
        for key, _ in self.list_filed(state, number):
            self._rows.delete(state, ordinal(number) + key)


def _may_report(state: State, key: Address) -> bool:
    return any(each.key == key for each in get_reporters(state)) and not is_distrusted(state, key)


def _count_correction(state: State, key: Address) -> None:
    usage = (_CORRECTIONS.get(state, key) or Usage()).add_one(state.time, CORRECTION_PERIOD)
    if usage.used > MAX_CORRECTIONS:
        wait = show_period(CORRECTION_PERIOD - state.time % CORRECTION_PERIOD)
        raise TooManyCorrections(
            f"The key has replaced {MAX_CORRECTIONS} reports, and can again in {wait}."
        )
    _CORRECTIONS.put(state, key, usage)
