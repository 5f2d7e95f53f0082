"""What the vault's signers and cold keys do."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import msgspec
import typer
from msgspec.structs import replace

from jurat_node.cli.confirmation import Yes, confirm
from jurat_node.cli.options import Actor, file_argument, usage
from jurat_node.cli.session import Session, command
from jurat_node.cli.vault_options import EndpointOption, open_vault, read_key
from jurat_node.formats.files import read_value
from jurat_node.formats.forms import to_json
from jurat_node.formats.notation import parse_address
from jurat_node.home.vault import read_halt, resume_vault
from jurat_node.log.engines.keys import public_key_of
from jurat_node.rpc.methods.vault import vault_get
from jurat_node.system.errors import NodeError
from jurat_node.system.files import write_json
from jurat_protocol.chain.block import VALIDATOR_POWER
from jurat_protocol.signatures import Key, recover_hash_signer
from jurat_protocol.values import Address, Count, Hash, show_address
from jurat_protocol.vault.keys import OfferKey, make_offer
from jurat_protocol.vault.messages import VaultSigner, digest_unfreeze, hash_domain, is_signer_set
from jurat_protocol.vault.signers import Signature, SignerSet, is_quorum
from jurat_protocol.vault.terms import Signers

if TYPE_CHECKING:
    from jurat_node.vault.vault import Vault

app = typer.Typer()

DraftArgument = Annotated[Path, file_argument("From `jurat vault draft`.")]


class Unfreezing(msgspec.Struct, frozen=True):
    """All that a cold key signs, so that it can do so on a machine with no node or network."""

    chain_id: Count
    vault: Address
    network: Hash
    era: Count
    signers: Signers
    pardon: bool
    signatures: tuple[Signature, ...] = ()

    def hash(self) -> Hash:
        domain = hash_domain(self.chain_id, self.vault, self.network)
        return digest_unfreeze(domain, self.era, self.signers, self.pardon)


@command(app, "offer-key")
def offer_key(cli: Session, actor: Actor = None) -> None:
    """Prove this home's bridge key, as the operator of a validator that is to be voted in."""
    offer = prove_bridge_key(cli, actor)
    cli.send(offer, actor, f"Offered {show_address(offer.signer)}.")


@command(app, "resume")
def resume(cli: Session, yes: Yes = False) -> None:
    """Let the node sign for the vault again, after finality broke or the vault held too little."""
    if halt := read_halt(cli.home):
        confirm(cli, f"{halt} Have you found the cause, and mended it?", yes)
    resume_vault(cli.home)
    if not cli.print_json({"is_halted": False}):
        cli.out.line("The node signs again, unless it finds that the vault still holds too little.")


@command(app, "freeze")
def freeze(
    cli: Session, actor: Actor = None, endpoint: EndpointOption = None, yes: Yes = False
) -> None:
    """Stop the vault by this home's bridge key, which pays the gas unless --as names a key."""
    vault, bridge_key = open_vault(cli, endpoint), Key(cli.home.get_bridge_key())
    payer = read_key(cli, actor) if actor else bridge_key
    confirm(cli, "Stop all deposits and payments, until the cold keys unfreeze the vault?", yes)
    receipt = vault.freeze(payer, bridge_key, _find_custody(cli, vault))
    if not cli.print_json({"is_frozen": True, "transaction": f"0x{receipt.hash.hex()}"}):
        cli.out.line(f"The vault is frozen since block {receipt.block}.")


@command(app, "draft")
def draft(
    cli: Session,
    file: Annotated[Path, typer.Argument(help="The file to write.")],
    signer: Annotated[
        list[bytes] | None,
        typer.Option(
            parser=usage(parse_address),
            metavar="ADDRESS",
            help="Each bridge key that is to sign from now on; by default the present ones.",
        ),
    ] = None,
    pardon: Annotated[
        bool, typer.Option(help="Whether the key that froze the vault may do so again.")
    ] = True,
    endpoint: EndpointOption = None,
) -> None:
    """Write an unfreezing for the cold keys to sign. It cancels all roots and any handover."""
    vault = open_vault(cli, endpoint)
    if not vault.get_status().is_frozen:
        raise NodeError("The vault is not frozen.")
    if file.exists():
        raise NodeError(f"{file} exists already. Name a new file.")
    custody, terms = _find_custody(cli, vault), vault.terms
    powers = {each.key: each.power for each in custody.signers}
    signers = tuple(
        VaultSigner(k, powers.get(k, VALIDATOR_POWER)) for k in sorted(set(signer or powers))
    )
    made = Unfreezing(terms.chain_id, terms.address, vault.network, custody.era, signers, pardon)
    write_json(file, to_json(made))
    if not cli.print_json(made):
        _describe(cli, made)
        cli.out.line(f"Have the cold keys run: jurat vault sign {file}")


@command(app, "sign")
def sign(cli: Session, file: DraftArgument, actor: Actor = None, yes: Yes = False) -> None:
    """Add a cold key's signature to an unfreezing. This needs no node and no network."""
    found, key = _read_unfreezing(file), read_key(cli, actor)
    _describe(cli, found)
    confirm(cli, "Hand the vault to these signers?", yes)
    signatures = dict.fromkeys((*found.signatures, key.sign_hash(found.hash())))
    write_json(file, to_json(signed := replace(found, signatures=tuple(signatures))))
    if not cli.print_json(signed):
        cli.out.line(f"Signed as {show_address(key.address)}.")


@command(app, "unfreeze")
def unfreeze(
    cli: Session, file: DraftArgument, actor: Actor = None, endpoint: EndpointOption = None
) -> None:
    """Send an unfreezing that more than two thirds of the cold keys have signed."""
    found, vault = _read_unfreezing(file), open_vault(cli, endpoint)
    signed = {recover_hash_signer(found.hash(), each): each for each in found.signatures}
    cold_keys = vault.terms.cold_keys
    if not is_quorum(cold_keys, signed):
        lacking = ", ".join(show_address(each.key) for each in cold_keys if each.key not in signed)
        raise NodeError(f"It takes over two thirds of the cold keys. Yet to sign: {lacking}.")
    slots = tuple(signed.get(each.key, b"") for each in cold_keys)
    receipt = vault.unfreeze(read_key(cli, actor), found.signers, found.pardon, slots)
    if not cli.print_json({"era": found.era + 1, "transaction": f"0x{receipt.hash.hex()}"}):
        cli.out.line(f"The vault is in era {found.era + 1}. What it owes will be signed again.")


def prove_bridge_key(cli: Session, actor: str | None) -> OfferKey:
    network, key = cli.client.call(vault_get).network, read_key(cli, actor).address
    validator, bridge_key = public_key_of(cli.home.get_validator_key()), cli.home.get_bridge_key()
    return make_offer(network, cli.find_account(show_address(key)), validator, Key(bridge_key))


def _find_custody(cli: Session, vault: "Vault") -> SignerSet:
    """From the chain, since the log may have stopped."""
    from jurat_node.vault.following import read_latest

    return read_latest(vault, cli.home.vault_journal_file).list_eras()[-1]


def _read_unfreezing(path: Path) -> Unfreezing:
    found = read_value(path, Unfreezing, "from `jurat vault draft`")
    if not is_signer_set(found.signers):
        raise NodeError(
            f"The vault would refuse the signers in {path}: it takes each key once, in rising "
            "order, with some power. Name them with `jurat vault draft --signer`."
        )
    return found


def _describe(cli: Session, found: Unfreezing) -> None:
    cli.out.fields(
        vault=f"{show_address(found.vault)} on chain {found.chain_id}",
        frozen_era=found.era,
        signers="\n".join(f"{show_address(s.key)}, power {s.power}" for s in found.signers),
        pardon="yes" if found.pardon else "no",
    )
