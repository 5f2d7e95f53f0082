"""`jurat devnet`."""

import signal
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import typer

from jurat_devnet.demo import CLAIM, Demo
from jurat_devnet.devnet import Devnet
from jurat_devnet.layout import PHRASE, Ipfs, Plan
from jurat_devnet.seeding.seeder import Seeder
from jurat_devnet.waiting import DevnetError
from jurat_node.cli.genesis import Preset
from jurat_node.cli.options import AmountArgument, PeriodArgument, usage
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import Json, to_json
from jurat_node.formats.notation import parse_address
from jurat_node.web.link import make_link
from jurat_protocol.governance.validators import Engine
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.values import show_address, show_amount, show_period

DEFAULT_DIRECTORY = Path(".devnet")
MAX_NODES = 32
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

app = typer.Typer()

Directory = Annotated[Path, typer.Option("--dir", envvar="JURAT_DEVNET", help="Its directory.")]
NodeName = Annotated[str, typer.Argument(help="Like node2.")]
EngineOption = Annotated[Engine | None, typer.Option(help="What orders the log; by default solo.")]
VaultOption = Annotated[
    bool, typer.Option("--vault", help="Back its credits with a test token, on anvil.")
]
IpfsOption = Annotated[Ipfs | None, typer.Option(help="What keeps evidence; by default embedded.")]


@command(app, "up", uses_home=False)
def up(
    cli: Session,
    directory: Directory = DEFAULT_DIRECTORY,
    nodes: Annotated[int | None, typer.Option(min=1, max=MAX_NODES, help="By default 4.")] = None,
    engine: EngineOption = None,
    ipfs: IpfsOption = None,
    detach: Annotated[bool, typer.Option("--detach", help="Return and leave it running.")] = False,
    seed: Annotated[bool, typer.Option("--seed", help="Fill it with fictional activity.")] = False,
    preset: Annotated[Preset | None, typer.Option(help="Its parameters; by default quick.")] = None,
    rules: Annotated[
        int | None,
        typer.Option(min=1, max=RULES_VERSION, help="Its rules at genesis; by default the latest."),
    ] = None,
    gateway: Annotated[bool, typer.Option("--gateway", help="Give each node a gateway.")] = False,
    vault: VaultOption = False,
) -> None:
    """Start separate daemons on free loopback ports, or start an earlier devnet again."""
    devnet = _open_or_create(
        directory,
        nodes=nodes,
        engine=engine,
        ipfs=ipfs,
        preset=preset,
        rules=rules,
        gateway=gateway or None,
        vault=vault or None,
    )
    if devnet.list_running():
        raise DevnetError(f"The devnet in {directory} is running. See `jurat devnet status`.")
    with _running(devnet, stays_up=detach):
        if seed:
            Seeder(devnet, cli.out.line).fill()
        if not cli.print_json(devnet.layout):
            _print_banner(cli, devnet)
        cli.out.line(
            f"Stop it with {f'jurat devnet down --dir {directory}' if detach else 'Ctrl-C'}"
        )
        with suppress(KeyboardInterrupt):
            while not detach and devnet.list_running():
                time.sleep(1)


@command(app, "demo", uses_home=False)
def demo(
    cli: Session,
    directory: Annotated[
        Path | None, typer.Option("--dir", help="Use the devnet there, or keep a new one there.")
    ] = None,
    engine: EngineOption = None,
    ipfs: IpfsOption = None,
    claim: Annotated[str, typer.Option(help="The claim to publish.")] = CLAIM,
    evidence: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="A file to back it with.")
    ] = None,
    vault: VaultOption = False,
) -> None:
    """Play a bonded claim from publication to payout, and tell the story."""
    with ExitStack() as stack:
        directory = directory or Path(stack.enter_context(TemporaryDirectory(prefix="jurat-")))
        devnet = _open_or_create(directory, engine=engine, ipfs=ipfs, vault=vault or None)
        if not devnet.list_running():
            cli.out.line(
                f"Starting {len(devnet.names)} nodes on the {devnet.layout.engine} engine."
            )
            stack.enter_context(_running(devnet, stays_up=False))
        result = Demo(devnet, cli.out.line).play(claim, evidence)
    cli.print_json(result)


@command(app, "status", uses_home=False)
def status(cli: Session, directory: Directory = DEFAULT_DIRECTORY) -> None:
    """Show which nodes run, and where each stands."""
    _report(cli, Devnet(directory))


@command(app, "down", uses_home=False)
def down(cli: Session, directory: Directory = DEFAULT_DIRECTORY) -> None:
    """Stop every node. The devnet's data stays."""
    (devnet := Devnet(directory)).down()
    _report(cli, devnet)


@command(app, "stop", uses_home=False)
def stop(cli: Session, name: NodeName, directory: Directory = DEFAULT_DIRECTORY) -> None:
    """Stop one node."""
    (devnet := Devnet(directory)).stop([name])
    _report(cli, devnet)


@command(app, "start", uses_home=False)
def start(cli: Session, name: NodeName, directory: Directory = DEFAULT_DIRECTORY) -> None:
    """Start one node again."""
    (devnet := Devnet(directory)).start([name])
    _report(cli, devnet)


@command(app, "faucet", uses_home=False)
def faucet(
    cli: Session,
    address: Annotated[bytes, typer.Argument(parser=usage(parse_address), help="Like 0x12ab...")],
    tokens: AmountArgument,
    directory: Directory = DEFAULT_DIRECTORY,
) -> None:
    """Give an address test tokens and gas, on a devnet with a vault."""
    Devnet(directory).chain.give(address, tokens)
    given = {"address": show_address(address), "tokens": show_amount(tokens)}
    if not cli.print_json(given):
        cli.out.fields(**given)


@command(app, "advance", uses_home=False)
def advance(cli: Session, period: PeriodArgument, directory: Directory = DEFAULT_DIRECTORY) -> None:
    """Move the protocol clock forward, so that deadlines pass."""
    cli.print_receipt(Devnet(directory).advance(period), f"Advanced by {show_period(period)}.")


def _open_or_create(directory: Path, **options: Any) -> Devnet:
    asked = {option: value for option, value in options.items() if value is not None}
    if not Devnet.exists(directory):
        return Devnet.create(directory, Plan(**asked))
    devnet = Devnet(directory)
    made = to_json(devnet.layout) | {"nodes": len(devnet.names), "gateway": True}
    if asked.get("gateway") and not devnet.layout.nodes[0].gateway:
        raise DevnetError(f"The devnet in {directory} was made without --gateway.")
    if asked.pop("vault", False) and not devnet.layout.vault:
        raise DevnetError(f"The devnet in {directory} was made without --vault.")
    for option, value in asked.items():
        if value != made[option]:
            raise DevnetError(f"The devnet in {directory} was made with --{option} {made[option]}.")
    return devnet


@contextmanager
def _running(devnet: Devnet, stays_up: bool) -> Iterator[None]:
    """Whichever signal ends this command, it takes the nodes with it."""
    for number in STOP_SIGNALS:
        signal.signal(number, _interrupt_once)
    devnet.up()
    try:
        yield
    finally:
        if not stays_up:
            devnet.down()


def _interrupt_once(*_: object) -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def _print_banner(cli: Session, devnet: Devnet) -> None:
    layout = devnet.layout
    nodes = ((node.name, node.pid, node.rpc, node.home) for node in layout.nodes)
    cli.out.table(["node", "pid", "rpc", "home"], nodes, "")
    cli.out.line()
    accounts = (
        (each.name, each.node, show_address(each.address), show_amount(each.balance))
        for each in layout.accounts
    )
    cli.out.table(["account", "node", "address", "credits at first"], accounts, "")
    cli.out.line(f"\nThe keys come, in this order, from the public phrase: {PHRASE}")
    cli.out.line(f"To join: jurat init --genesis {layout.genesis} --peer {layout.nodes[0].address}")
    cli.out.heading("Each node's web page, where you can act as its accounts:")
    for node in layout.nodes:
        cli.out.line(f"{node.name}  {make_link(node.rpc, devnet.get_home(node.name).get_token())}")
    if layout.nodes[0].gateway:
        cli.out.heading("Each node's gateway, which `jurat invite` makes links to:")
        for node in layout.nodes:
            cli.out.line(f"{node.name}  {node.gateway}")
    if vault := layout.vault:
        cli.out.heading("The vault's chain, where each account also has gas and tokens:")
        addresses = {"vault": show_address(vault.address), "token": show_address(vault.token)}
        cli.out.fields(endpoint=vault.endpoint, chain_id=vault.chain_id, **addresses)
    cli.out.line()


def _report(cli: Session, devnet: Devnet) -> None:
    nodes = [_describe_node(devnet, name) for name in devnet.names]
    if not cli.print_json({**to_json(devnet.layout), "nodes": nodes}):
        columns = ["name", "pid", "rpc", "height", "peers", "state_hash"]
        rows = ([{**node, "pid": node["pid"] or "stopped"}[c] for c in columns] for node in nodes)
        cli.out.table(columns, rows, "")


def _describe_node(devnet: Devnet, name: str) -> Json:
    daemon = devnet.get_home(name).find_daemon()
    found = devnet.get_status(name) if daemon else None
    return to_json(devnet.get_node(name)) | {
        "pid": daemon.pid if daemon else None,
        "running": daemon is not None,
        "height": found.height if found else None,
        "peers": len(found.peers) if found else None,
        "state_hash": found.state_hash.hex() if found else None,
    }
