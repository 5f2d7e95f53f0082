"""Asking for credentials, and presenting and verifying them."""

import json
from pathlib import Path
from typing import Annotated

import typer

from jurat_node.cli import issuing
from jurat_node.cli.identity_text import describe_domain, print_credentials
from jurat_node.cli.options import AccountArgument, Actor, file_argument
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_node.formats.notation import show_timestamp
from jurat_node.rpc.methods.credentials import credential_request, credential_verify
from jurat_node.rpc.methods.identity import identity_get
from jurat_node.rpc.methods.status import network_params
from jurat_node.views.credentials import CredentialView, inspect_now
from jurat_protocol.identity.attestations import read_attestation
from jurat_protocol.identity.credentials import PresentCredential
from jurat_protocol.identity.tokens import verify_token

app = typer.Typer()
app.add_typer(issuing.app)

JwtFile = Annotated[Path, file_argument("A credential, as vc+jwt.")]


@command(app, "issuers")
def list_issuers(cli: Session) -> None:
    """List the network's issuers and trusted outlets."""
    params = cli.client.call(network_params).identity
    if not cli.print_json({name: to_json(params)[name] for name in ("issuers", "outlets")}):
        rows = ((each.name, each.did, ", ".join(each.kinds)) for each in params.issuers)
        cli.out.table(["issuer", "did", "issues"], rows, "The network lists no issuer.")
        cli.out.line(f"Trusted outlets: {', '.join(params.outlets) or 'none'}")


@command(app, "request")
def request(cli: Session, account: AccountArgument) -> None:
    """Print the subject of the mail by which you prove a mailbox to an issuer."""
    subject = cli.client.call(credential_request, cli.find_account(account))
    if not cli.print_json({"subject": subject}):
        cli.out.line("From that mailbox, send the issuer a mail with exactly this subject:", "dim")
        cli.out.line(subject)


@command(app, "present")
def present(cli: Session, file: JwtFile, actor: Actor = None) -> None:
    """Attach a credential to the account that it names."""
    attestation = read_attestation(verify_token(jwt := issuing.read_jwt(file)))
    receipt = cli.client.send(PresentCredential(jwt), cli.find_actor(actor) or attestation.account)
    cli.print_receipt(receipt, f"The {attestation.kind} credential is attached.")


@command(app, "verify")
def verify(cli: Session, file: JwtFile) -> None:
    """Check a credential's signature and dates. A running node adds its network's verdict."""
    found = inspect_now(jwt := issuing.read_jwt(file))
    judged = cli.client.call(credential_verify, jwt) if cli.home.is_in_use() else None
    network = judged and {
        "accepts": judged.refusal is None,
        "refusal": judged.refusal,
        "domain": to_json(judged)["domain"],
    }
    if not cli.print_json({"valid": True, **to_json(found), "network": network}):
        cli.out.fields(
            signature="valid",
            issuer=found.issuer,
            subject=json.dumps(found.subject, indent=2, ensure_ascii=False),
            valid_until=show_timestamp(found.valid_until) if found.valid_until else "no end",
            domain=judged and describe_domain(judged.domain),
            this_network=judged
            and (f"refuses it. {judged.refusal}" if judged.refusal else "takes it"),
        )


@command(app, "list")
def list_credentials(cli: Session, account: AccountArgument) -> None:
    """List an account's credentials."""
    held = cli.client.call(identity_get, cli.find_account(account)).credentials
    if not cli.print_json({"credentials": to_json(held, list[CredentialView])}):
        print_credentials(cli.out, held)
