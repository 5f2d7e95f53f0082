"""Proving a verdict to someone who runs no node."""

from pathlib import Path
from typing import Annotated

import typer

from jurat_node.cli.options import IdArgument, file_argument
from jurat_node.cli.output import Output, short
from jurat_node.cli.session import Session, command
from jurat_node.exports.claim_review import describe_jury
from jurat_node.exports.linked import dump_json
from jurat_node.exports.proof import MAX_PROOF_BYTES, Proved, verify_proof
from jurat_node.formats.forms import to_json
from jurat_node.formats.notation import show_timestamp
from jurat_node.home import read_genesis
from jurat_node.rpc.methods.exports import proof_get
from jurat_node.system.files import read_text
from jurat_storage.pages import read_as_browser

app = typer.Typer()


@command(app, "export")
def export(
    cli: Session,
    claim: IdArgument,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="By default CLAIM-HEIGHT.proof.json.")
    ] = None,
) -> None:
    """Write a claim's latest verdict, with its proof, to one small file."""
    text = dump_json(to_json(cli.client.call(proof_get, cli.find_id(claim))))
    proved = verify_proof(text, cli.home.read_genesis())
    path = out or Path(f"{short(proved.claim)}-{proved.height}.proof.json")
    size = path.write_text(text)
    if not cli.print_json({"file": str(path), "size_bytes": size, **to_json(proved)}):
        _print_proved(cli.out, proved)
        cli.out.line(f"Saved {size:,} bytes to {path}.")


@command(app, "verify", uses_home=False)
def verify(
    cli: Session,
    proof: Annotated[Path, file_argument("From `jurat proof export`.")],
    genesis: Annotated[
        Path, typer.Option(help="The network's genesis file, from a source that you trust.")
    ],
) -> None:
    """Check a proof. Needs no node and no network."""
    proved = verify_proof(read_text(proof, MAX_PROOF_BYTES), read_genesis(genesis))
    if not cli.print_json({"ok": True, **to_json(proved)}):
        cli.out.line("The proof holds.", "green")
        _print_proved(cli.out, proved)


def _print_proved(out: Output, proved: Proved) -> None:
    caveat = "final; a later challenge or reopening would not show here"
    said = proved.quotation
    out.fields(
        verdict=f"{proved.verdict} ({caveat if proved.is_final else 'not final yet'})",
        as_of=f"block {proved.height}, {show_timestamp(proved.time)}",
        jury=describe_jury(proved.jury),
        signed_by=f"{proved.signers} of {proved.validators} validators",
        network=proved.network.hex(),
        claim=proved.claim.hex(),
        text=proved.text,
        quoted_from=said and (said.speaker or "an unnamed speaker"),
        said_on=said and said.date,
        url=read_as_browser(proved.url),
        evidence="\n".join(proved.evidence),
    )
