"""Planning and deploying a vault. Genesis names it, and it names genesis, so it takes two steps."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jurat_node.cli.options import Actor, amount_option, period_option, usage
from jurat_node.cli.session import Session, command
from jurat_node.cli.vault_options import EndpointOption, connect, open_vault, read_key
from jurat_node.formats.files import read_value
from jurat_node.formats.forms import from_json, to_json
from jurat_node.formats.notation import parse_address
from jurat_node.home import read_genesis
from jurat_node.system.errors import NodeError
from jurat_node.system.files import write_json
from jurat_protocol.values import CREDIT, DAY, SECOND, show_address
from jurat_protocol.vault.messages import VaultSigner
from jurat_protocol.vault.terms import Backing

if TYPE_CHECKING:
    from jurat_node.vault.endpoint import Endpoint

PLAN_FILE = Path("vault.json")
SAMPLE_BLOCKS = 1_000
TEST_CHAINS = {
    1_337: "a development chain",
    31_337: "anvil",
    84_532: "Base Sepolia",
    421_614: "Arbitrum Sepolia",
    560_048: "Hoodi",
    11_155_111: "Sepolia",
    11_155_420: "OP Sepolia",
}

app = typer.Typer()

PlanOption = Annotated[
    Path | None,
    typer.Option("--vault", metavar="PLAN", help="Back the credits, as `jurat vault plan` wrote."),
]


def _address_option(help: str) -> Any:
    return typer.Option(parser=usage(parse_address), metavar="ADDRESS", help=help)


@command(app, "plan")
def plan(
    cli: Session,
    token: Annotated[bytes, _address_option("The ERC-20 token. One token is one credit.")],
    cap: Annotated[int, amount_option("The most that the vault may hold.")],
    cold_key: Annotated[list[bytes], _address_option("Who can unfreeze it; may be repeated.")],
    daily_limit: Annotated[int | None, amount_option("By default a tenth of the cap.")] = None,
    min_deposit: Annotated[int | None, amount_option("By default 1.")] = None,
    delay: Annotated[int | None, period_option("Of roots and handovers; by default 1d.")] = None,
    delay_blocks: Annotated[
        int | None, typer.Option(min=1, help="By default half of those made in the delay.")
    ] = None,
    out: Annotated[Path, typer.Option("--out", "-o", help="The file to write.")] = PLAN_FILE,
    actor: Actor = None,
    endpoint: EndpointOption = None,
) -> None:
    """Write a vault's terms for a genesis. The key of --as must send nothing until it deploys."""
    from jurat_node.vault.endpoint import predict_address
    from jurat_node.vault.token import Token

    if out.exists():
        raise NodeError(f"{out} exists already. Remove it, or name another file with --out.")
    chain, deployer = connect(cli, endpoint), read_key(cli, actor).address
    if not chain.get_code(token):
        raise NodeError(f"{chain.host} shows no contract at {show_address(token)}.")
    delay_s = (DAY if delay is None else delay) // SECOND
    terms = Backing(
        chain_id=chain.get_chain_id(),
        address=predict_address(deployer, chain.get_nonce(deployer)),
        token=token,
        decimals=Token(chain, token).get_decimals(),
        signers=(),
        cold_keys=tuple(VaultSigner(key, 1) for key in sorted(set(cold_key))),
        cap=cap,
        min_deposit=CREDIT if min_deposit is None else min_deposit,
        daily_limit=cap // 10 if daily_limit is None else daily_limit,
        delay_seconds=delay_s,
        delay_blocks=delay_blocks or max(_count_blocks(chain, delay_s) // 2, 1),
    )
    from_json(to_json(terms), Backing).check()
    write_json(out, to_json(terms))
    if not cli.print_json(terms):
        cli.out.fields(plan=out, chain=terms.chain_id, vault=show_address(terms.address))
        cli.out.line(f"Give --vault {out} to `jurat found` or `jurat genesis assemble`.")


@command(app, "deploy")
def deploy(
    cli: Session,
    genesis: Annotated[Path | None, typer.Option(help="By default the home's.")] = None,
    real_money: Annotated[
        bool, typer.Option("--real-money", help="Allow a chain that is no known test network.")
    ] = False,
    actor: Actor = None,
    endpoint: EndpointOption = None,
) -> None:
    """Deploy the vault that a genesis names. Compiling it needs Node.js and npm."""
    from jurat_node.vault.contracts.build import load_vault

    vault = open_vault(cli, endpoint, read_genesis(genesis) if genesis else None)
    if (chain_id := vault.terms.chain_id) not in TEST_CHAINS and not real_money:
        raise NodeError(
            f"Chain {chain_id} is not a known test network. The vault is not audited, and the "
            "validators can take all that it holds. To deploy it all the same, add --real-money."
        )
    vault.deploy(read_key(cli, actor), load_vault().creation)
    vault.check_fully()
    made = {"vault": show_address(vault.terms.address), "chain_id": chain_id}
    if not cli.print_json(made):
        cli.out.fields(**made, test_network=TEST_CHAINS.get(chain_id))


def read_plan(path: Path) -> Backing:
    return read_value(path, Backing, "a plan from `jurat vault plan`")


def _count_blocks(chain: "Endpoint", seconds: int) -> int:
    """As many as the chain has lately made in that time."""
    last = chain.get_block("latest")
    first = chain.get_block(max(last.number - SAMPLE_BLOCKS, 0))
    return seconds * (last.number - first.number) // max(last.timestamp - first.timestamp, 1)
