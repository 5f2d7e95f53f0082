"""Founding a network among several operators, with no secret changing hands."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from jurat_node.analysis.credentials.identifiers import read_private_domain
from jurat_node.cli.options import amount_option, file_argument
from jurat_node.cli.session import Session, command
from jurat_node.cli.vault_founding import PlanOption, read_plan
from jurat_node.cli.wallet import create_account
from jurat_node.formats.files import read_value
from jurat_node.formats.forms import from_json, to_json
from jurat_node.home import read_genesis
from jurat_node.operating.founding import Card, assemble_genesis, make_card
from jurat_node.system.errors import NodeError
from jurat_node.system.files import write_json
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.genesis import Genesis, compute_network_id
from jurat_protocol.governance.validators import Engine
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.params import Params
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import CREDIT, show_address, show_amount

FOUNDER_BALANCE = 1_000_000 * CREDIT
GENESIS_FILE = Path("genesis.json")

app = typer.Typer()


class Preset(StrEnum):
    REAL = "real"
    SMALL = "small"
    QUICK = "quick"


Rules = Annotated[
    int, typer.Option(min=1, max=RULES_VERSION, help="The version of the rules to start with.")
]


@command(app, "card")
def card(
    cli: Session,
    name: Annotated[str, typer.Argument(help="What the other operators call you.")],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="By default NAME.card.json.")
    ] = None,
) -> None:
    """Make this home's keys, and write their public halves to a card for the other founders."""
    made, path = enrol_founder(cli, name), out or Path(f"{name}.card.json")
    write_json(path, to_json(made))
    if not cli.print_json(made):
        cli.out.fields(card=path, account=show_address(made.account), cometbft_id=made.cometbft_id)


@command(app, "assemble", uses_home=False)
def assemble(
    cli: Session,
    cards: Annotated[list[Path], file_argument("Every founder's card.")],
    name: Annotated[str, typer.Option(help="The network's name.")] = "jurat",
    engine: Annotated[
        Engine, typer.Option(help="Under solo, the first card seals.")
    ] = Engine.COMETBFT,
    preset: Annotated[Preset, typer.Option(help="The parameters to start from.")] = Preset.REAL,
    balance: Annotated[int | None, amount_option("For each founder; by default a million.")] = None,
    issuer: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FOUNDER|DID", help="Who issues credentials; by default the first founder."
        ),
    ] = None,
    outlet: Annotated[
        list[str] | None,
        typer.Option(metavar="DOMAIN", help="A trusted outlet, in place of the preset's."),
    ] = None,
    seed: Annotated[
        list[str] | None,
        typer.Option(metavar="FOUNDER|ADDRESS", help="A seed of trust; by default each founder."),
    ] = None,
    out: Annotated[Path, typer.Option("--out", "-o", help="The file to write.")] = GENESIS_FILE,
    rules: Rules = RULES_VERSION,
    vault: PlanOption = None,
) -> None:
    """Write one genesis from the founders' cards. Each then runs `jurat init --genesis`."""
    if out.exists():
        raise NodeError(f"{out} exists already. Remove it, or name another file with --out.")
    plan = read_plan(vault) if vault else None
    funds = (0 if plan else FOUNDER_BALANCE) if balance is None else balance
    founders = list(map(read_card, cards))
    params = _entrust(get_preset(preset, rules), founders, issuer or [], outlet or [], seed or [])
    genesis = assemble_genesis(
        name, engine, params, founders, funds, rules_version=rules, vault=plan
    )
    write_json(out, to_json(from_json(to_json(genesis), Genesis)))
    _describe(cli, genesis)


@command(app, "check", uses_home=False)
def check(cli: Session, file: Annotated[Path, file_argument("A genesis file.")]) -> None:
    """Check a genesis, and print the network id that every founder should see."""
    _describe(cli, read_genesis(file))


def enrol_founder(cli: Session, name: str) -> Card:
    keystore = Keystore(cli.home)
    if name not in keystore.list_names():
        create_account(cli, name)
    return make_card(cli.home, name, keystore.read_address(name))


def _entrust(
    params: Params, cards: list[Card], issuers: list[str], outlets: list[str], seeds: list[str]
) -> Params:
    dids = {card.name: card.issuer for card in cards}
    addresses = {card.name: show_address(card.account) for card in cards}
    for each in issuers:
        if each not in dids and not each.startswith("did:key:"):
            raise NodeError(f"The issuer {each!r} is neither a founder's name nor a did:key.")
    document = to_json(params)
    document["identity"]["issuers"] = [
        {"name": each, "did": dids.get(each, each)} for each in issuers
    ]
    document["trust"]["seeds"] = [addresses.get(each, each) for each in seeds]
    if outlets:
        document["identity"]["outlets"] = list(map(read_private_domain, outlets))
    return from_json(document, Params)


def read_card(path: Path) -> Card:
    return read_value(path, Card, "a founder's card")


def _describe(cli: Session, genesis: Genesis) -> None:
    summary = {
        "network": compute_network_id(genesis).hex(),
        "name": genesis.name,
        "engine": genesis.engine.value,
        "rules_version": genesis.rules_version,
        "validators": len(genesis.validators),
        "accounts": len(genesis.accounts),
        "supply": show_amount(genesis.reserve + sum(each.balance for each in genesis.accounts)),
    }
    if genesis.vault:
        summary["vault"] = show_address(genesis.vault.address)
    if not cli.print_json(summary):
        cli.out.fields(**summary)
