"""Watches the vault, and speaks for it in the log with the node's bridge key.

The other chain is read in a thread, and what the node says of it goes into ordinary records. So
however the endpoint behaves, no block waits for it.
"""

import logging
from functools import partial

import trio

from jurat_node.formats.notation import parse_period
from jurat_node.home.vault import halt_vault, read_halt
from jurat_node.log.pool import Pending
from jurat_node.log.progress import Sync
from jurat_node.service.node import Node
from jurat_node.service.vault.troubles import TroubleKind
from jurat_node.system.errors import NodeError
from jurat_node.system.threads import run_abandonable
from jurat_node.vault.endpoint import Endpoint
from jurat_node.vault.errands import Errand, find_errand
from jurat_node.vault.following import FinalityBroke, Follower, Observation, Point
from jurat_node.vault.judging import (
    Forgery,
    Proof,
    find_forgery,
    has_foreign_signers,
    is_ours,
    measure_owed,
)
from jurat_node.vault.vault import Vault
from jurat_node.views.vault_sight import Sight
from jurat_protocol.errors import Refusal
from jurat_protocol.kinds import Payload
from jurat_protocol.signatures import Key
from jurat_protocol.state import State
from jurat_protocol.values import SECOND, show_address, show_amount
from jurat_protocol.vault.checkpoints import get_signed_checkpoint
from jurat_protocol.vault.deposits import count_deposits, list_deposit_reports
from jurat_protocol.vault.handovers import get_signed_handover, list_era_reports
from jurat_protocol.vault.signers import get_custody
from jurat_protocol.vault.signing import list_signatures_owed

STALE_AFTER_S = 3_600
"""Chains finalize within minutes, and rollups within half an hour."""
MAX_GRACE_S = 60
"""How long a node that is in step gives its log to bring a root that the vault has already."""
TURN_POLLS = 3
RETRY_POLLS = 20

logger = logging.getLogger(__name__)


class Watcher:
    def __init__(self, node: Node) -> None:
        self._node, self._watch, self._config = node, node.vault_watch, node.config.vault
        self._key = Key(node.home.get_bridge_key())
        self._poll_s = parse_period(self._config.poll) / SECOND
        self._vault = Vault(Endpoint(self._config.endpoint), node.genesis)
        self._follower = Follower(self._vault, node.home.vault_journal_file)
        self._watch.host = self._vault.endpoint.host
        self._seen: Observation | None = None
        self._in_flight: dict[Payload, Pending] = {}
        self._finalized_at_s = trio.current_time()
        self._suspect: tuple[Forgery, float] | None = None

    async def run(self) -> None:
        async with trio.open_nursery() as nursery:
            if self._config.relay:
                nursery.start_soon(self._relay, parse_period(self._config.relay) // SECOND)
            while True:
                try:
                    await self._tend()
                except FinalityBroke as error:
                    self._halt(str(error))
                    self._follower.forget()
                except NodeError as error:
                    self._lose_sight(str(error))
                except (ArithmeticError, ValueError) as error:
                    # Whatever numbers an endpoint invents, the node must go on making blocks.
                    fault = f"gave what no vault can hold ({type(error).__name__})"
                    self._lose_sight(str(self._vault.endpoint.blame(fault)))
                await trio.sleep(self._poll_s)

    async def _tend(self) -> None:
        self._watch.note(TroubleKind.HALTED, read_halt(self._node.home))
        minted = count_deposits(self._node.replica.view())
        seen = await run_abandonable(partial(self._follower.look, minted))
        self._watch.block = self._follower.block
        if seen is None:
            raise NodeError("The node is still reading the vault's log.")
        if self._seen is None or self._seen.final.block != seen.final.block:
            self._finalized_at_s = trio.current_time()
        self._seen = seen
        await self._guard(seen)
        await self._check_gas()
        state = self._node.replica.view()
        self._show(state, seen)
        if self._is_synced():
            self._check_cover(state, seen.final)
            if TroubleKind.HALTED not in self._watch.troubles:
                self._speak(state, seen.final)
        if trio.current_time() - self._finalized_at_s > STALE_AFTER_S:
            raise self._vault.endpoint.blame("has finalized no block for over an hour")
        self._watch.note(TroubleKind.ENDPOINT, None)

    async def _check_gas(self) -> None:
        address = self._key.address
        is_empty = self._find_turn() is not None and not await run_abandonable(self._get_gas)
        text = (
            f"The bridge key {show_address(address)} has nothing to pay gas with, so this node "
            "can neither relay nor freeze the vault. Send it a little of the chain's coin."
        )
        self._watch.note(TroubleKind.GAS, text if is_empty else None)

    async def _guard(self, seen: Observation) -> None:
        status, state = seen.latest.status, self._node.replica.view()
        frozen = (
            f"{show_address(status.frozen_by)} has frozen the vault. Find out why, and then "
            "`jurat vault draft` writes an unfreezing for the cold keys."
        )
        self._watch.note(TroubleKind.FROZEN, frozen if status.is_frozen else None)
        forgery = find_forgery(state, seen.latest.journal)
        if forgery and forgery.proof is Proof.INVENTED:
            self._follower.doubt()
            raise self._vault.endpoint.blame(f"is lying: no quorum signed {forgery.what}")
        if forgery is None:
            self._suspect = None
        if forgery and self._is_sure_of(forgery):
            await self._stop_theft(forgery, seen.latest)
        else:
            is_taken = self._is_synced() and has_foreign_signers(state, seen.final.journal)
            taken = "The vault obeys signers whom neither the log nor the cold keys named."
            self._watch.note(TroubleKind.THEFT, taken if is_taken else None)

    async def _stop_theft(self, forgery: Forgery, latest: Point) -> None:
        theft = f"THEFT: the vault's signers signed {forgery.what}, which this log never made."
        if latest.status.is_frozen:
            self._watch.note(TroubleKind.THEFT, theft)
            return
        self._watch.note(TroubleKind.THEFT, f"{theft} Freeze it: `jurat vault freeze`.")
        custody = latest.journal.list_eras()[-1]
        if self._config.freeze and any(each.key == self._key.address for each in custody.signers):
            try:
                await run_abandonable(partial(self._vault.freeze, self._key, self._key, custody))
            except NodeError as error:  # Most often another signer's came first.
                logger.warning("could not freeze the vault: %s", error)

    def _is_sure_of(self, forgery: Forgery) -> bool:
        """A log that is behind explains a root. But thieves with the keys can also stop the log."""
        if self._suspect is None or self._suspect[0] != forgery:
            self._suspect = forgery, trio.current_time()
        patience_s = self._vault.terms.delay_seconds / 2
        if self._is_synced():
            patience_s = min(patience_s / 2, MAX_GRACE_S)
        waited_s = trio.current_time() - self._suspect[1]
        return forgery.proof is Proof.CONTRADICTED or waited_s >= patience_s

    def _check_cover(self, state: State, final: Point) -> None:
        owed, status = measure_owed(state, final), final.status
        if status.held >= owed or TroubleKind.HALTED in self._watch.troubles:
            return
        if status.deposits < count_deposits(state):
            raise self._vault.endpoint.blame("lacks deposits that the network has minted")
        self._halt(
            f"The vault holds too little: {show_amount(status.held)} where it owes "
            f"{show_amount(owed)}, at block {final.block.number} of {self._watch.host}."
        )

    def _speak(self, state: State, final: Point) -> None:
        key, journal = self._key, final.journal
        if has_foreign_signers(state, journal):
            return
        owed: list[Payload] = [
            *list_deposit_reports(state, key.address, journal.deposits),
            *list_era_reports(state, key.address, journal.list_eras()),
            *list_signatures_owed(state, key),
        ]
        self._in_flight = {p: e for p, e in self._in_flight.items() if not e.settled.is_set()}
        for payload in (each for each in owed if each not in self._in_flight):
            record = self._node.wallet.sign(key, payload)
            try:
                self._in_flight[payload] = self._node.records.submit(record)
            except Refusal as refusal:  # Most often the others' reports came first.
                logger.debug("%s was refused: %s", payload.kind, refusal)

    def _show(self, state: State, seen: Observation) -> None:
        latest = seen.latest
        ripe = [each for each in seen.ripe if is_ours(state, each)]
        posted = [each for each in latest.journal.postings if is_ours(state, each)]
        self._node.vault.sight = Sight(
            block=int(latest.block.number),
            held=latest.status.held,
            is_frozen=latest.status.is_frozen,
            era=latest.status.era,
            posted_size=posted[-1].size if posted else 0,
            usable_size=ripe[-1].size if ripe else 0,
            paid=latest.journal.paid,
            deposits=tuple(seen.final.journal.deposits),
            problem=self._warn_the_public(),
        )
        self._follower.drop(set(ripe[:-1]))

    def _warn_the_public(self) -> str:
        if TroubleKind.THEFT in self._watch.troubles:
            return "The vault has taken signatures that the network never gave."
        if TroubleKind.HALTED in self._watch.troubles:
            return "This node has found the vault or its chain unsound."
        return ""

    def _lose_sight(self, cause: str) -> None:
        self._watch.note(TroubleKind.ENDPOINT, cause)
        self._node.vault.sight = None

    def _halt(self, cause: str) -> None:
        halt_vault(self._node.home, cause)
        self._watch.note(TroubleKind.HALTED, read_halt(self._node.home))

    async def _relay(self, interval_s: int) -> None:
        """Signers take turns, so that they seldom pay for the same errand."""
        vault = Vault(Endpoint(self._config.endpoint), self._node.genesis)
        polls = 0
        while True:
            await trio.sleep(self._poll_s)
            if self._watch.troubles or (turn := self._find_turn()) is None:
                continue
            errand = self._seen and self._choose_errand(self._seen, interval_s)
            polls = polls + 1 if errand else 0
            wait = polls - 1 - turn * TURN_POLLS
            if errand and wait >= 0 and wait % RETRY_POLLS == 0:
                try:
                    await run_abandonable(partial(errand.run, vault, self._key))
                    logger.info("relayed %s to the vault", errand.what)
                    polls = -TURN_POLLS  # Until the watcher has seen the result.
                except NodeError as error:
                    logger.warning("could not relay %s: %s", errand.what, error)

    def _choose_errand(self, seen: Observation, interval_s: int) -> Errand | None:
        """Roots wait out the interval since anyone's last, or each withdrawal would cost us gas."""
        state, block = self._node.replica.view(), seen.latest.block
        posted_s = seen.last_due.time - self._vault.terms.delay_seconds
        is_time = block.timestamp >= posted_s + interval_s
        checkpoint = get_signed_checkpoint(state) if is_time else None
        custody, handover = get_custody(state), get_signed_handover(state)
        return find_errand(seen.latest.status, block, custody, checkpoint, handover)

    def _find_turn(self) -> int | None:
        """The bridge key's place among the vault's signers, if it has one."""
        keys = [each.key for each in get_custody(self._node.replica.view()).signers]
        return keys.index(self._key.address) if self._key.address in keys else None

    def _get_gas(self) -> int:
        return self._vault.endpoint.get_balance(self._key.address)

    def _is_synced(self) -> bool:
        return self._node.progress.sync is Sync.SYNCED
