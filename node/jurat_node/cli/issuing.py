"""An issuer's side of credentials: issuing and revoking them."""

from pathlib import Path
from typing import Annotated

import typer

from jurat_node.analysis.credentials.inspection import MAX_JWT_CHARACTERS
from jurat_node.analysis.credentials.mail import MAX_MAIL_BYTES
from jurat_node.cli.identity_text import describe_domain
from jurat_node.cli.options import AccountArgument, Actor, Out, file_argument, period_option
from jurat_node.cli.output import Output, who
from jurat_node.cli.session import Session, command
from jurat_node.formats.notation import parse_hex, show_timestamp
from jurat_node.rpc.methods.issuing import (
    DEFAULT_LIFETIME,
    IssuedView,
    credential_issue,
    credential_issue_email,
    credential_issuer,
    credential_revoke,
    credential_tag,
)
from jurat_node.system.files import read_bytes, read_text, write_private
from jurat_protocol.identity.attestations import read_attestation
from jurat_protocol.identity.tokens import verify_token
from jurat_protocol.params.identity import CredentialKind
from jurat_protocol.values import Hash

app = typer.Typer()

Lifetime = Annotated[int | None, period_option("How long it is valid; by default 365d.")]
Topic = Annotated[str | None, typer.Option(help="For expertise: its topic.")]
IDENTIFIER_HELP = "The mailbox, phone number, handle@site or person's number. It is not published."


@command(app, "did")
def show_did(cli: Session, actor: Actor = None) -> None:
    """Print the did:key under which an account issues, for the network to list."""
    did = cli.client.call(credential_issuer, cli.find_actor(actor))
    if not cli.print_json({"did": did}):
        cli.out.line(did)


@command(app, "issue")
def issue(
    cli: Session,
    kind: CredentialKind,
    holder: AccountArgument,
    identifier: Annotated[str, typer.Argument(help=IDENTIFIER_HELP)],
    topic: Topic = None,
    lifetime: Lifetime = None,
    out: Out = None,
    actor: Actor = None,
) -> None:
    """As an issuer, attest what you have checked yourself."""
    lifetime = DEFAULT_LIFETIME if lifetime is None else lifetime
    address, issuer = cli.find_account(holder), cli.find_actor(actor)
    issued = cli.client.call(credential_issue, address, kind, identifier, topic, lifetime, issuer)
    _hand_over(cli, issued, out)


@command(app, "issue-email")
def issue_email(
    cli: Session,
    mail: Annotated[Path, file_argument("The mail as it arrived: .eml, .emlx or an mbox of one.")],
    keys: Annotated[
        Path | None, typer.Option(help="Take DKIM keys from this file of DNS records.")
    ] = None,
    nameserver: Annotated[
        str | None, typer.Option(metavar="IP[:PORT]", help="Ask this DNS server for them.")
    ] = None,
    lifetime: Lifetime = None,
    out: Out = None,
    actor: Actor = None,
) -> None:
    """As an issuer, check a mail by DKIM and attest its sender's domain."""
    issued = cli.client.call(
        credential_issue_email,
        mail=read_mail(mail),
        keys=read_text(keys) if keys else None,
        nameserver=nameserver,
        lifetime=DEFAULT_LIFETIME if lifetime is None else lifetime,
        account=cli.find_actor(actor),
    )
    _hand_over(cli, issued, out)


@command(app, "revoke")
def revoke(
    cli: Session,
    which: Annotated[str, typer.Argument(help="Its file or tag, or with --kind its identifier.")],
    kind: Annotated[CredentialKind | None, typer.Option(help="The identifier's kind.")] = None,
    topic: Topic = None,
    actor: Actor = None,
) -> None:
    """As an issuer, void all that you have issued for one mailbox, number or person."""
    issuer = cli.find_actor(actor)
    tag = cli.client.call(credential_tag, kind, which, topic, issuer) if kind else _read_tag(which)
    cli.print_receipt(cli.client.call(credential_revoke, tag, issuer), "Revoked.")


def read_mail(path: Path) -> bytes:
    """The signature is over bytes in any charset, so only a UTF-16 or UTF-32 copy is decoded."""
    saved = read_bytes(path, MAX_MAIL_BYTES)
    return read_text(path).encode() if b"\0" in saved[:8] else saved


def read_jwt(path: Path) -> str:
    return "".join(read_text(path, MAX_JWT_CHARACTERS).split()).strip('"')


def _read_tag(text: str) -> Hash:
    if Path(text).is_file():
        return read_attestation(verify_token(read_jwt(Path(text)))).tag
    try:
        return parse_hex(text)
    except ValueError:
        raise typer.BadParameter(
            "it is no file and no tag. For an identifier, add --kind."
        ) from None


def _hand_over(cli: Session, issued: IssuedView, out: Path | None) -> None:
    if out:
        write_private(out, f"{issued.jwt}\n".encode())
    if cli.print_json(issued):
        return
    # The credential alone goes to standard output, so that it can be redirected to a file.
    Output(to_stderr=not out).fields(
        issued=f"{issued.kind} credential for {who(issued.account)}",
        domain=describe_domain(issued.domain),
        valid_until=show_timestamp(issued.valid_until),
        next=f"its holder runs: jurat credential present {out or 'FILE'}",
    )
    if not out:
        cli.out.line(issued.jwt)
