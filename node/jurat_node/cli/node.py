"""Making, running and checking a node."""

import logging
from pathlib import Path
from typing import Annotated

import typer
from msgspec.structs import replace

from jurat_node.cli.genesis import FOUNDER_BALANCE, Preset, enrol_founder
from jurat_node.cli.interrupts import loading
from jurat_node.cli.move import describe_move
from jurat_node.cli.session import Session, command
from jurat_node.cli.snapshots import fetch_if_due
from jurat_node.formats.notation import show_timestamp
from jurat_node.home import read_genesis
from jurat_node.home.config_file import check_config
from jurat_node.operating.founding import assemble_genesis, choose_config
from jurat_node.rpc.methods.status import VaultStatus, node_status
from jurat_node.service.logs import start_logging
from jurat_node.system.errors import NodeError
from jurat_protocol.genesis import compute_network_id
from jurat_protocol.governance.validators import Engine
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import show_address

app = typer.Typer()


@command(app, "init")
def init(
    cli: Session,
    genesis: Annotated[Path | None, typer.Option(help="The network's genesis file.")] = None,
    peer: Annotated[
        list[str] | None, typer.Option(metavar="MULTIADDR", help="A node to dial; may be repeated.")
    ] = None,
    listen: Annotated[
        str | None, typer.Option(metavar="MULTIADDR", help="By default a free port on loopback.")
    ] = None,
    ipfs_api: Annotated[
        str, typer.Option(metavar="MULTIADDR", help="Pin evidence to this Kubo.")
    ] = "",
    cometbft_listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Where the other validators dial.")
    ] = None,
    cometbft_peer: Annotated[
        list[str] | None,
        typer.Option(metavar="ID@HOST:PORT", help="Once for each other validator."),
    ] = None,
    preset: Annotated[Preset, typer.Option(help="The parameters of a new network.")] = Preset.REAL,
    endpoint: Annotated[
        str, typer.Option(metavar="URL", help="On a backed network, the vault's chain.")
    ] = "",
) -> None:
    """Make a node's home. Without --genesis, found a new network that this node seals alone."""
    from jurat_node.network.host import NetworkSettings, peer_id_of

    cli.home.check_is_new()
    founded = read_genesis(genesis) if genesis else None
    engine = founded.engine if founded else Engine.SOLO
    # A network that began on solo may have moved since.
    config = choose_config(cli.home, Engine.COMETBFT if cometbft_peer else engine)
    settings = NetworkSettings(listen or config.network.listen, tuple(peer or ()))
    config = replace(
        config,
        network=replace(config.network, listen=settings.listen, peers=settings.bootstrap),
        evidence=replace(config.evidence, ipfs_api=ipfs_api),
        vault=replace(config.vault, endpoint=endpoint),
        cometbft=replace(
            config.cometbft,
            listen=cometbft_listen or config.cometbft.listen,
            peers=tuple(cometbft_peer or ()),
        ),
    )
    check_config(config)
    if founded is None:
        card = enrol_founder(cli, "operator")
        founded = assemble_genesis(
            "jurat", Engine.SOLO, get_preset(preset), [card], FOUNDER_BALANCE
        )
    cli.home.initialise(founded, config)

    made = {
        "home": str(cli.home.path),
        "network": compute_network_id(founded).hex(),
        "peer_id": peer_id_of(cli.home.get_node_key()),
    }
    if not cli.print_json(made):
        cli.out.fields(**made, settings=cli.home.config_file)
        cli.out.line(f"Start the node with: jurat run --home {cli.home.path}")


@command(app, "run")
def run(
    cli: Session,
    snapshot: Annotated[
        bool, typer.Option("--snapshot", help="With no log yet, start from a peer's snapshot.")
    ] = False,
) -> None:
    """Run the node's daemon until SIGTERM or Ctrl-C. It logs to standard error."""
    with loading():
        from jurat_node.daemon import run_daemon

    config = cli.home.read_config()
    start_logging(config.log)
    try:
        fetch_if_due(cli, snapshot)
        run_daemon(cli.home, config)
    except NodeError as error:
        if config.log.format == "text":
            raise
        logging.getLogger(__name__).error("%s", error)
        raise typer.Exit(1) from None


@command(app, "status")
def status(cli: Session) -> None:
    """Show whether the node is synced, behind or stalled, and its height, peers and evidence."""
    found = cli.client.call(node_status)
    if cli.print_json(found):
        return
    behind, store = found.known_height - found.height, found.evidence
    signed_twice = (f"{each.validator}, at height {each.height}" for each in found.double_signs)
    cli.out.fields(
        network=f"{found.network_name} ({found.network.hex()})",
        role=f"{'validator' if found.is_validator else 'follower'}, {found.engine} engine",
        rules_version=found.rules_version,
        sync=found.sync,
        height=f"{found.height}{f', {behind} behind' if behind else ''}",
        last_block=show_timestamp(found.time),
        state_hash=found.state_hash.hex(),
        peers=len(found.peers),
        address="\n".join(found.addresses),
        rpc=cli.client.url,
        pending_records=found.pending_records,
        evidence=f"{store.backend}, {store.used_bytes:,} of {store.quota_bytes:,} bytes",
        queued_pins=store.queued_pins or None,
        evidence_problem=store.problem,
        signed_twice="\n".join(signed_twice) or None,
        **describe_move(found.move),
        **_describe_vault(found.vault),
    )


def _describe_vault(found: VaultStatus | None) -> dict[str, object]:
    if found is None:
        return {}
    return {
        "bridge_key": found.bridge_key and show_address(found.bridge_key),
        "vault_endpoint": found.endpoint,
        "vault_block": found.block,
        "vault_trouble": "\n".join(each.text for each in found.troubles),
    }


@command(app, "audit")
def audit(cli: Session) -> None:
    """Verify and replay the whole log from genesis, and compare the result with the node's."""
    from jurat_node.operating.audit import audit_home

    found = audit_home(cli.home)
    if not cli.print_json(found):
        result = found.problem or "every block verifies, and the node's state follows from them"
        cli.out.fields(height=found.height, state_hash=found.state_hash.hex(), result=result)
    if not found.ok:
        raise typer.Exit(1)
