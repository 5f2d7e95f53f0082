"""What an operator registers elsewhere, so that the node's labels are read."""

import json

import typer
from coincurve import PrivateKey

from jurat_node.cli.output import Output
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import Json
from jurat_node.outlets.bluesky import describe_identity, describe_service
from jurat_node.outlets.nostr import LABEL, NAMESPACE, Author
from jurat_node.system.wall_clock import read_wall_clock

app = typer.Typer()


@command(app, "outlets")
def outlets(cli: Session) -> None:
    """Print what to register with Bluesky, and the key under which Nostr labels appear.

    It sends nothing anywhere, and works before an outlet is turned on.
    """
    home, config = cli.home, cli.home.read_config()
    # A PDS refuses an endpoint that is an IP address.
    endpoint = config.gateway.public_url and config.gateway.public_url.replace(
        "://127.0.0.1", "://localhost"
    )
    key, author = PrivateKey(home.get_outlet_key("bluesky")), home.get_outlet_key("nostr")
    bluesky: Json = {
        "did": config.outlets.bluesky_did or None,
        "identity": endpoint and describe_identity(key, endpoint),
        "record": describe_service(read_wall_clock()),
    }
    wanted = {"authors": [Author(PrivateKey(author)).pubkey], "kinds": [LABEL], "#L": [NAMESPACE]}
    nostr: Json = {"relays": list(config.outlets.nostr_relays), "filter": wanted}
    if not cli.print_json({"bluesky": bluesky, "nostr": nostr}):
        _print_bluesky(cli.out, bluesky)
        cli.out.heading(f"Nostr: {', '.join(nostr['relays']) or 'off'}")
        cli.out.line(
            "Name relays in outlets.nostr_relays. Readers find the labels with this filter:"
        )
        cli.out.line(json.dumps(wanted))


def _print_bluesky(out: Output, bluesky: Json) -> None:
    out.line(f"Bluesky: {bluesky['did'] or 'off'}", "bold")
    if bluesky["identity"] is None:
        out.line("A labeler is served by the gateway. Set gateway.listen and gateway.url first.")
        return
    out.line("1. Make an account for the labeler, and put its DID in outlets.bluesky_did.")
    out.line("2. Add these to its identity, beside what it has, by a PLC operation:")
    out.line(json.dumps(bluesky["identity"], indent=2))
    out.line("3. Put this record in its repository, as app.bsky.labeler.service/self:")
    out.line(json.dumps(bluesky["record"], indent=2))
