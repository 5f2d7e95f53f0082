"""The daemon: opens each part, runs every task in one nursery, and closes all on a signal."""

import logging
import signal
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, closing
from ipaddress import ip_network

import trio

from jurat_node.evidence.errors import EvidenceError
from jurat_node.evidence.opening import open_evidence
from jurat_node.evidence.provenance.inspector import Inspector
from jurat_node.formats.notation import parse_period
from jurat_node.gateway.settings import GatewaySettings
from jurat_node.home import Home
from jurat_node.home.config import Config
from jurat_node.home.disk import check_room, watch_room
from jurat_node.home.launch import (
    check_can_start,
    get_evidence_settings,
    get_network_settings,
    load_tls,
    runs_engine,
)
from jurat_node.home.signing import is_signing_paused
from jurat_node.log.checking.checker import Checker
from jurat_node.log.engines.cometbft.settings import split_address
from jurat_node.log.engines.keys import public_key_of
from jurat_node.log.exchange.blocks import BlockExchange
from jurat_node.log.exchange.records import RecordRelay
from jurat_node.log.pool import Pool
from jurat_node.log.progress import Progress
from jurat_node.log.replica import Replica
from jurat_node.network.host import open_network
from jurat_node.rpc.server import start_rpc
from jurat_node.service.duties import perform_duties
from jurat_node.service.mailing import open_mail
from jurat_node.service.node import Node
from jurat_node.service.ordering import run_engines
from jurat_node.service.outlets import open_outlets
from jurat_node.service.pinning import pin_open_cases
from jurat_node.service.pruning import check_log_suits_engine, tend_history
from jurat_node.service.vault.running import watch_vault
from jurat_node.service.webhook import Webhook
from jurat_node.system.collector import calm_collector
from jurat_node.system.errors import NodeError, ungrouping
from jurat_node.system.files import MB
from jurat_node.views.deny.entries import DenyList
from jurat_node.wallet.keystore import Keystore
from jurat_node.wallet.names import NodeNames
from jurat_node.wallet.wallet import Wallet
from jurat_node.web.bundle import NO_BUNDLE, is_bundled
from jurat_protocol.governance.validators import Engine
from jurat_protocol.values import SECOND
from jurat_storage.database import StorageError
from jurat_storage.store import Store

_MENDABLE = NodeError, EvidenceError, StorageError, OSError

logger = logging.getLogger(__name__)


def run_daemon(home: Home, config: Config) -> None:
    """Run until SIGTERM or Ctrl-C. Raises `NodeError` for all that an operator can mend."""
    with home.lock():
        try:
            with ungrouping(*_MENDABLE):
                trio.run(_run_until_signalled, home, config)
        except _MENDABLE as error:
            # Whichever write met a full disk first, the operator needs to hear of the disk.
            check_room(home, max(config.health.min_free_mb, 1))
            raise NodeError(str(error)) from None
    logger.info("stopped")


async def _run_until_signalled(home: Home, config: Config) -> None:
    with trio.open_signal_receiver(signal.SIGTERM, signal.SIGINT) as signals:
        async with (
            open_node(home, config) as node,
            open_mail(node) as desk,
            open_outlets(node) as labeler,
            trio.open_nursery() as nursery,
        ):
            url = await start_rpc(node, nursery)
            if config.gateway.listen:
                from jurat_node.gateway.server import start_gateway  # Slow, and often off.

                settings = _set_gateway(home, config)
                await start_gateway(node.to_public(), settings, nursery, desk, labeler)
                logger.info("gateway on %s", settings.url)
                if not is_bundled():
                    logger.warning(NO_BUNDLE)
            calm_collector()
            nursery.start_soon(watch_room, home, config.health.min_free_mb)
            nursery.start_soon(node.progress.report_changes)
            nursery.start_soon(node.records.run)
            nursery.start_soon(node.blocks.run)
            nursery.start_soon(tend_history, node)
            nursery.start_soon(node.wallet.keep_current)
            nursery.start_soon(
                perform_duties, node.replica, node.wallet, node.records, node.failing_duties
            )
            if node.genesis.vault:
                nursery.start_soon(watch_vault, node)
            if node.config.alerts.webhook:
                nursery.start_soon(Webhook(node).run)
            nursery.start_soon(run_engines, node)
            home.announce(url)
            logger.info("at height %d; RPC on %s", node.replica.head.height, url)
            logger.info("peers can dial %s", ", ".join(node.network.addresses))
            await anext(signals)
            nursery.cancel_scope.cancel()


@asynccontextmanager
async def open_node(home: Home, config: Config) -> AsyncIterator[Node]:
    genesis = home.read_genesis()
    check_can_start(home, genesis, config)
    network_settings = get_network_settings(home, config)
    denied, anchors = DenyList(home.path), config.evidence.trust_anchors
    inspector = Inspector(home.path / anchors if anchors else None)
    evidence_settings = get_evidence_settings(home, config, denied.files)
    if is_signing_paused(home):
        logger.warning("signing is paused, so this node only follows: see `jurat signing resume`")
    has_engine = runs_engine(home, genesis, config)

    async with AsyncExitStack() as stack:
        store = stack.enter_context(closing(Store(home.log, genesis)))
        if has_engine:
            check_log_suits_engine(home, genesis, config, store)
        checker = stack.enter_context(closing(Checker()))
        replica = Replica(store, genesis, home.conflict, checker)
        wallet = Wallet(Keystore(home), replica.view)
        network = await stack.enter_async_context(
            open_network(network_settings, home.get_node_key(), replica.chain_id)
        )
        evidence = await stack.enter_async_context(open_evidence(evidence_settings, network))
        pin_open_cases(replica, evidence)
        pool = Pool(replica, block_times_lag=genesis.engine is Engine.COMETBFT)
        blocks = BlockExchange(network, replica, has_engine, waits_at_move=True)
        yield Node(
            home=home,
            config=config,
            genesis=genesis,
            runs_engine=has_engine,
            validator_key=public_key_of(home.get_validator_key()),
            replica=replica,
            pool=pool,
            wallet=wallet,
            names=NodeNames(genesis, wallet, store),
            network=network,
            records=RecordRelay(network, pool),
            blocks=blocks,
            progress=Progress(
                replica, blocks, parse_period(config.health.stalled_after) / SECOND, pool
            ),
            evidence=evidence,
            inspector=inspector,
            denied=denied,
        )


def _set_gateway(home: Home, config: Config) -> GatewaySettings:
    chosen = config.gateway
    return GatewaySettings(
        *split_address(chosen.listen),
        url=chosen.public_url or "",
        directory=home.path / "gateway",
        tls=load_tls(home, chosen),
        proxies=tuple(map(ip_network, chosen.proxies)),
        caller_ms_per_s=chosen.caller_ms,
        upload_bytes_per_day=chosen.upload_mb * MB,
        serves_extension=chosen.extension,
    )
