"""Moving tokens into and out of a backed network."""

import time
from typing import TYPE_CHECKING, Annotated

import typer

from jurat_node.cli import vault_custody, vault_founding
from jurat_node.cli.confirmation import Yes, confirm
from jurat_node.cli.options import Actor, AmountArgument, usage
from jurat_node.cli.output import Output
from jurat_node.cli.session import Session, command
from jurat_node.cli.vault_options import EndpointOption, open_vault, read_key
from jurat_node.formats.forms import to_json
from jurat_node.formats.notation import parse_address
from jurat_node.rpc.methods.vault import vault_deposits, vault_get, vault_withdrawals
from jurat_node.system.errors import NodeError
from jurat_node.views.vault import LeafStage, VaultView
from jurat_node.wallet.keystore import Keystore
from jurat_protocol.values import SECOND, Address, show_address, show_amount, show_period
from jurat_protocol.vault.books import Deposit
from jurat_protocol.vault.withdrawals import Withdraw, WithdrawalMade

if TYPE_CHECKING:
    from jurat_node.operating.vault import Courier

POLL_S = 1
MAX_POLL_S = 30
NEXT_STEPS = {
    LeafStage.SIGNING: "The validators have yet to sign it. Claim again shortly.",
    LeafStage.POSTED: "The vault has its root. Claim again after the delay, in {wait}.",
    LeafStage.READY: "The daily limit holds back the rest. Claim again later.",
    LeafStage.FROZEN: "The vault is frozen. Claim again once its cold keys have unfrozen it.",
    LeafStage.PAID: "It is paid in full.",
}

app = typer.Typer()


@command(app, "show")
def show(
    cli: Session,
    account: Annotated[str | None, typer.Argument(help="Also list its latest transfers.")] = None,
) -> None:
    """Show the vault's terms and backing, and the stage of an account's transfers."""
    found = cli.client.call(vault_get)
    if account is None:
        if not cli.print_json(found):
            _describe(cli, found)
        return
    address = cli.find_account(account)
    deposits = cli.client.call(vault_deposits, address).items
    withdrawals = cli.client.call(vault_withdrawals, address).items
    transfers = {"deposits": [*map(to_json, deposits)], "withdrawals": [*map(to_json, withdrawals)]}
    if not cli.print_json(to_json(found) | {"transfers": transfers}):
        _describe(cli, found)
        cli.out.line()
        rows = [
            *(("deposit", d.number, show_amount(d.amount), d.stage) for d in deposits),
            *(("withdrawal", w.number, show_amount(w.amount), w.stage) for w in withdrawals),
        ]
        cli.out.table(["transfer", "number", "credits", "stage"], rows, "No transfers.")


@command(app, "deposit")
def deposit(
    cli: Session,
    amount: AmountArgument,
    to: Annotated[
        str | None, typer.Option(metavar="ACCOUNT", help="Whom to credit; by default the payer.")
    ] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Return once it is minted.")] = False,
    actor: Actor = None,
    endpoint: EndpointOption = None,
    yes: Yes = False,
) -> None:
    """Lock tokens in the vault, for as many credits. The key of --as pays the tokens and gas."""
    vault, key = open_vault(cli, endpoint), read_key(cli, actor)
    recipient = _find_recipient(cli, to) if to else key.address
    if wait:
        cli.client.call(vault_get)  # Fails now if the node is not there to ask.
    vault.check_fully()
    vault.check_takes(key.address, amount)
    whom = show_address(recipient)
    confirm(cli, f"Put {show_amount(amount)} tokens in the validators' custody for {whom}?", yes)
    made = vault.deposit(key, recipient, amount)
    cli.out.line(f"Deposit {made.number} is in the vault: {show_amount(made.amount)} for {whom}.")
    cli.out.line("It is minted once its block is final and the validators have reported it.")
    if wait:
        _await_minting(cli, made)
    if not cli.print_json(to_json(made) | {"is_minted": wait}) and wait:
        cli.out.line("Minted.")


@command(app, "withdraw")
def withdraw(
    cli: Session,
    amount: AmountArgument,
    destination: Annotated[
        bytes,
        typer.Argument(parser=usage(parse_address), help="The address on the chain to pay."),
    ],
    actor: Actor = None,
    yes: Yes = False,
) -> None:
    """Burn credits, so that the vault owes as many tokens. `jurat vault claim` collects them."""
    known, whom = cli.client.call(vault_get), show_address(destination)
    question = (
        f"Withdraw {show_amount(amount)} credits to {whom} on chain {known.terms.chain_id}, for "
        f"a fee of {show_amount(known.fee)}? This cannot be undone."
    )
    if doubts := _list_doubts(known):
        Output(to_stderr=True).line(" ".join(doubts), "yellow")
    confirm(cli, question, yes)
    receipt = cli.client.send(Withdraw(destination, amount), cli.find_actor(actor))
    number = next(e.fields["number"] for e in receipt.events if e.kind == WithdrawalMade.kind)
    if not cli.print_json(to_json(receipt) | {"number": number}):
        cli.print_receipt(receipt, f"Made withdrawal {number}.")
        cli.out.line(f"Collect it with: jurat vault claim {number}")


@command(app, "claim")
def claim(
    cli: Session,
    number: Annotated[int, typer.Argument(min=0, help="The withdrawal's.")],
    wait: Annotated[bool, typer.Option("--wait", help="Wait out signing and the delay.")] = False,
    actor: Actor = None,
    endpoint: EndpointOption = None,
) -> None:
    """Have the vault pay a withdrawal, and post its root if nobody has. Any key may pay the gas."""
    courier, pause_s = _hire_courier(cli, actor, endpoint), POLL_S
    while (found := courier.claim(number)).stage is not LeafStage.PAID and wait:
        if found.stage is LeafStage.READY:
            break  # Each further call would pay gas for a few seconds' allowance.
        time.sleep(pause_s)
        pause_s = min(2 * pause_s, MAX_POLL_S)
    if not cli.print_json(found):
        paid = f"{show_amount(found.paid)} of {show_amount(found.amount)}"
        cli.out.fields(to=show_address(found.destination), paid=paid, stage=found.stage)
        cli.out.line(NEXT_STEPS[found.stage].format(wait=show_period(found.wait)))


@command(app, "relay")
def relay(cli: Session, actor: Actor = None, endpoint: EndpointOption = None) -> None:
    """Bring the vault the root and the handover that the validators have signed."""
    courier = _hire_courier(cli, actor, endpoint)
    done = [errand for errand in (courier.relay(), courier.relay()) if errand]
    if not cli.print_json({"relayed": done}):
        cli.out.line(f"Relayed {' and '.join(done)}." if done else "Nothing can be relayed now.")


app.registered_commands += vault_founding.app.registered_commands
app.registered_commands += vault_custody.app.registered_commands


def _await_minting(cli: Session, made: Deposit) -> None:
    while cli.client.call(vault_get).deposits <= made.number:
        time.sleep(POLL_S)
    minted = cli.client.call_for_all(vault_deposits, made.to)
    if not any(Deposit(e.number, e.sender, e.to, e.amount) == made for e in minted):
        raise NodeError(
            f"The chain was reorganised, and another deposit has the number {made.number}. "
            "`jurat vault show` will list this one if the chain has kept it."
        )


def _hire_courier(cli: Session, actor: str | None, endpoint: str | None) -> "Courier":
    from jurat_node.operating.vault import Courier

    vault, key = open_vault(cli, endpoint), read_key(cli, actor)
    return Courier(cli.client, vault, key, cli.home.vault_journal_file)


def _find_recipient(cli: Session, account: str) -> Address:
    if account.startswith("0x"):
        try:
            return parse_address(account)
        except ValueError as error:
            raise NodeError(f"{error}.") from None
    keystore = Keystore(cli.home)
    is_own = account in keystore.list_names()
    return keystore.read_address(account) if is_own else cli.find_account(account)


def _list_doubts(found: VaultView) -> list[str]:
    """Why the vault may not pay for credits that are burned now."""
    if (chain := found.chain) is None:
        return []
    frozen = "The vault is frozen, and pays nothing until its cold keys unfreeze it."
    doubts = {
        frozen: chain.is_frozen,
        "The vault holds less than it owes.": chain.held < chain.owed,
        chain.problem: bool(chain.problem),
    }
    return [doubt for doubt, applies in doubts.items() if applies]


def _describe_handover(found: VaultView) -> str | None:
    if found.handover is None:
        return None
    successors = (show_address(each.key) for each in found.handover.successors)
    signed = "signed; `jurat vault relay` announces it, and after the delay completes it"
    stage = signed if found.is_handover_signed else "the present signers have yet to sign it"
    return "\n".join((stage, *(f"to {each}" for each in successors)))


def _describe(cli: Session, found: VaultView) -> None:
    terms, chain = found.terms, found.chain
    held = chain and f"{show_amount(chain.held)}, and it owes {show_amount(chain.owed)}"
    cli.out.fields(
        vault=f"{show_address(terms.address)} on chain {terms.chain_id}",
        token=show_address(terms.token),
        supply=show_amount(found.supply),
        deposited=show_amount(found.deposited),
        withdrawn=show_amount(found.withdrawn),
        held=held or "unknown, since this node does not see the chain",
        frozen="yes" if chain and chain.is_frozen else None,
        warning=chain and chain.problem,
        cap=show_amount(terms.cap),
        least_deposit=show_amount(terms.min_deposit),
        daily_limit=show_amount(terms.daily_limit),
        delay=f"{show_period(terms.delay_seconds * SECOND)} and {terms.delay_blocks} blocks",
        fee=show_amount(found.fee),
        era=found.custody.era,
        signers="\n".join(show_address(each.key) for each in found.custody.signers),
        handover=_describe_handover(found),
    )
