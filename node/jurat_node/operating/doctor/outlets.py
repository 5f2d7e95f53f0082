"""The check of the outlets. It reads what the node has noted, and asks no other machine."""

import re
from contextlib import closing

from coincurve import PrivateKey

from jurat_node.home.launch import check_outlets_can_run
from jurat_node.operating.doctor.patient import Concern, Patient
from jurat_node.outlets.deliveries import Deliveries
from jurat_node.outlets.nostr import Author
from jurat_node.outlets.outbox import Outbox


def check_outlets(patient: Patient) -> str:
    home, config = patient.home, patient.config
    if not config.outlets.is_on:
        return "No outlet is on."
    check_outlets_can_run(home, config)
    concerns, seen = _find_bluesky_concerns(patient), "The node has not run with an outlet yet."
    if home.outbox_file.exists():
        with closing(Outbox(home.outbox_file)) as outbox:
            seen = f"Labels that stand: {len(outbox.list_labels()):,}."
            for url in config.outlets.nostr_relays:
                author = Author(PrivateKey(home.get_outlet_key("nostr")))
                deliveries = Deliveries(outbox, url, author.pubkey)
                if trouble := deliveries.status.trouble:
                    concerns.append(f"{url} {trouble}. It is owed {len(deliveries.list_owed()):,}.")
    if concerns:
        raise Concern(" ".join(concerns))
    return seen


def _find_bluesky_concerns(patient: Patient) -> list[str]:
    chosen, concerns = patient.config.outlets, []
    is_named = re.fullmatch(r"https://.+\.[a-z][^.]*", patient.config.gateway.public_url or "")
    if chosen.bluesky_did and not is_named:
        concerns.append("Bluesky reads a labeler only under https and a name: set gateway.url.")
    if chosen.bluesky_did and not chosen.bluesky_resolver:
        concerns.append(
            "Posts that are linked by handle get no label: set outlets.bluesky_resolver."
        )
    return concerns
