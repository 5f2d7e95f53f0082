"""Versions of the rules. A later one starts at an agreed height, and old blocks keep theirs.

It starts there only if more than two thirds of the power has signalled that it is ready, and else
as soon as that is so. So an upgrade never halts the log.
"""

from collections.abc import Iterator

from jurat_protocol.clauses import clause
from jurat_protocol.duties import Duty, duty_source
from jurat_protocol.errors import AlreadyDone, InvalidParams, WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.governance.validators import check_is_operator, is_operator, weigh_operators
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Count, Moment, Row, derive_id

RULES_VERSION = 2
"""The latest version that this code knows."""


class RulesTooNew(Exception):
    """The next block runs under rules that this code does not have."""


class Upgrade(Row, frozen=True):
    version: Count
    height: Count
    """The first block that may run under the new rules."""


class PlannedUpgrade(Row, frozen=True):
    upgrade: Upgrade
    agreed: Moment
    ready: tuple[Address, ...] = ()


class SignalReadiness(Payload, frozen=True):
    """Say, as a validator's operator, that its node has the planned rules. The node does this."""

    kind = "governance.ready"
    admission = Admission.DUTY
    version: Count


class UpgradeScheduled(Event, frozen=True):
    """A new version of the rules is to start at a height."""

    kind = "governance.upgrade"
    version: Count
    height: Count


class ReadinessSignalled(Event, frozen=True):
    """An operator's node has the planned version of the rules."""

    kind = "governance.readiness"
    operator: Address
    version: Count


class RulesStarted(Event, frozen=True):
    """This block is the first under a new version of the rules."""

    kind = "governance.rules"
    version: Count


LATEST_UPGRADE = Table("upgrade", Upgrade)
"""The one that waits for nothing but its height. Genesis has height 0."""
PLANNED_UPGRADE = Table("planned_upgrade", PlannedUpgrade)


def get_rules_version(state: State) -> Count:
    if (upgrade := LATEST_UPGRADE.get(state, b"")) is None:
        return 1
    return upgrade.version if state.height >= upgrade.height else upgrade.version - 1


def check_rules_are_known(state: State) -> None:
    if (version := get_rules_version(state)) > RULES_VERSION:
        raise RulesTooNew(
            f"Block {state.height} starts rules version {version}, and this Jurat knows only up "
            f"to version {RULES_VERSION}. Upgrade Jurat and start the node again: nothing is lost."
        )


def check_upgrade(state: State, upgrade: Upgrade) -> None:
    if upgrade.version != (following := get_rules_version(state) + 1):
        raise InvalidParams(f"The next version of the rules is {following}.")
    if upgrade.height <= state.height:
        raise InvalidParams(f"The log has passed height {upgrade.height}.")


@clause("governance.schedule")
def schedule_upgrade(state: State, upgrade: Upgrade) -> None:
    """One that has not started yet is replaced, which is how an upgrade is put off."""
    check_upgrade(state, upgrade)
    PLANNED_UPGRADE.put(state, b"", PlannedUpgrade(upgrade, state.now))
    state.emit(UpgradeScheduled(upgrade.version, upgrade.height))


@rule(SignalReadiness)
def process_readiness(state: State, act: Act, signal: SignalReadiness) -> None:
    check_is_operator(state, act.author)
    planned = PLANNED_UPGRADE.get(state, b"")
    if planned is None or planned.upgrade.version != signal.version:
        raise WrongPhase(f"No upgrade to version {signal.version} is planned.")
    if act.author in planned.ready:
        raise AlreadyDone("The operator has signalled already.")
    ready = (*planned.ready, act.author)
    PLANNED_UPGRADE.put(state, b"", PlannedUpgrade(planned.upgrade, planned.agreed, ready))
    state.emit(ReadinessSignalled(act.author, signal.version))


def start_upgrade_if_ready(state: State) -> None:
    planned = PLANNED_UPGRADE.get(state, b"")
    if planned is None or state.height < planned.upgrade.height:
        return
    ready, total = weigh_operators(state, planned.ready)
    if 3 * ready > 2 * total:
        PLANNED_UPGRADE.delete(state, b"")
        LATEST_UPGRADE.put(state, b"", Upgrade(planned.upgrade.version, state.height))


@duty_source
def get_readiness_duty(state: State, account: Address) -> Iterator[Duty]:
    planned = PLANNED_UPGRADE.get(state, b"")
    if planned is None or account in planned.ready or not is_operator(state, account):
        return
    signal = SignalReadiness(planned.upgrade.version)
    yield Duty(
        signal.kind,
        derive_id("rules", signal.version),
        planned.agreed + state.params.governance.delay,
        0,
        f"Version {signal.version} of the rules waits for a newer Jurat on this validator.",
        (lambda _: signal) if signal.version <= RULES_VERSION else None,
    )
