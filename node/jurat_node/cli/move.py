"""Moving a solo network to several validators."""

from pathlib import Path
from typing import Annotated

import typer
from msgspec.structs import replace

from jurat_node.cli.genesis import read_card
from jurat_node.cli.options import Actor, file_argument
from jurat_node.cli.output import due, short
from jurat_node.cli.session import Session, command
from jurat_node.cli.vault_custody import prove_bridge_key
from jurat_node.formats.forms import from_json, to_json
from jurat_node.home.config import CometConfig, Config
from jurat_node.home.config_file import save_settings
from jurat_node.home.move import get_engine
from jurat_node.log.engines.cometbft.settings import is_loopback, split_address
from jurat_node.operating.founding import choose_config, make_card
from jurat_node.rpc.methods.status import node_status
from jurat_node.system.errors import NodeError
from jurat_node.system.files import write_json
from jurat_node.system.tools.binaries import find_binary
from jurat_node.views.move import MoveView
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.governance.moving import ProposeMove
from jurat_protocol.governance.planned_move import Candidate, CometAddress
from jurat_protocol.governance.proposals import Approve
from jurat_protocol.governance.validators import Engine
from jurat_protocol.values import show_address

FEWEST_TO_SURVIVE_ONE = 4

app = typer.Typer()


@command(app, "card")
def card(
    cli: Session,
    name: Annotated[str, typer.Argument(help="The key in this wallet that votes for the node.")],
    address: Annotated[
        str, typer.Argument(metavar="HOST:PORT", help="Where the other validators can dial it.")
    ],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="By default NAME.card.json.")
    ] = None,
) -> None:
    """Set this node up as a future validator, and write its card for the sealer's operator."""
    home, keystore, config = cli.home, Keystore(cli.home), cli.home.read_config()
    if get_engine(home, genesis := home.read_genesis()) is not Engine.SOLO:
        raise NodeError("This network runs CometBFT already: see `Adding a validator`.")
    if name not in (held := keystore.list_names()):
        raise NodeError(
            f"This node has no key called {name}. It holds: {', '.join(held) or 'none'}. "
            "`jurat accept` makes one, with its account."
        )
    comet = _choose_settings(cli, config, address)
    made = replace(make_card(home, name, keystore.read_address(name)), address=address)
    from_json(f"{made.cometbft_id}@{address}", CometAddress)
    if not comet.attach:
        find_binary("cometbft", comet.binary or None)
    if genesis.vault:
        _offer_custody(cli, config, name)
    save_settings(home.config_file, "cometbft", listen=comet.listen, rpc=comet.rpc, abci=comet.abci)
    write_json(path := out or Path(f"{name}.card.json"), to_json(made))
    if not cli.print_json(made):
        bridge_key = genesis.vault and made.bridge_key and show_address(made.bridge_key)
        cli.out.fields(card=path, listens_on=comet.listen, bridge_key=bridge_key)
        cli.out.line("Send the card to the sealer's operator, and keep this node running.")


@command(app, "propose")
def propose(
    cli: Session,
    reason: Annotated[str, typer.Argument(help="Why, for the public record.")],
    cards: Annotated[list[Path], file_argument("Every validator's card; yours too, to stay.")],
    at: Annotated[
        int, typer.Option(min=0, max=2**53, metavar="HEIGHT", help="Not before this block.")
    ] = 0,
    actor: Actor = None,
) -> None:
    """Propose the move. After the delay it is made as soon as all these validators are ready."""
    candidates = tuple(map(_read_candidate, cards))
    cli.send(ProposeMove(reason, candidates, at), actor, "Proposed.")
    if len(candidates) < FEWEST_TO_SURVIVE_ONE:
        cli.out.line("With fewer than four validators, any one that is down halts all.", "yellow")


@command(app, "cancel")
def cancel(cli: Session, actor: Actor = None) -> None:
    """Withdraw the move that waits. The sealer goes on."""
    if (move := cli.client.call(node_status).move) is None:
        raise NodeError("No move waits. One that has been made cannot be undone.")
    cli.send(Approve(move.proposal, approves=False), actor, "Cancelled.")


def describe_move(move: MoveView | None) -> dict[str, object]:
    if move is None:
        return {}
    return {
        "move": f"to CometBFT, by proposal {short(move.proposal)}",
        "move_delay_ends": due(move.due),
        "move_not_before": f"block {move.height}" if move.height else None,
        "move_waits_for": ", ".join(each.name for each in move.candidates if not each.is_ready),
        "not_ready_here": move.obstacle,
    }


def _choose_settings(cli: Session, config: Config, address: str) -> CometConfig:
    """What the operator has chosen stays."""
    comet, free = config.cometbft, choose_config(cli.home, Engine.COMETBFT).cometbft
    return replace(
        comet,
        listen=address if is_loopback(address) else f"0.0.0.0:{split_address(address)[1]}",
        rpc=free.rpc if comet.rpc == CometConfig().rpc else comet.rpc,
        abci=comet.abci or free.abci,
    )


def _offer_custody(cli: Session, config: Config, name: str) -> None:
    """The rules take a validator's bridge key only from its operator, so a card cannot bring it."""
    if not config.vault.endpoint:
        raise NodeError(
            "A validator of a backed network must watch the vault. Set vault.endpoint in "
            f"{cli.home.config_file}, and restart the node."
        )
    cli.client.send(prove_bridge_key(cli, name), cli.find_actor(name))


def _read_candidate(path: Path) -> Candidate:
    if not (found := read_card(path)).address:
        raise NodeError(f"{path} has no address. Its owner makes one with `jurat move card`.")
    return Candidate(
        found.to_member(), from_json(f"{found.cometbft_id}@{found.address}", CometAddress)
    )
