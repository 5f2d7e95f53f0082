"""Labels as the AT Protocol writes them, and what makes an account their labeler."""

from base64 import b64encode
from dataclasses import dataclass, field

import base58
import cbor2
from coincurve import PrivateKey

from jurat_node.formats.forms import Json
from jurat_node.formats.notation import show_timestamp
from jurat_node.outlets.labelling import VALUES
from jurat_node.outlets.outbox import Entry, Outbox
from jurat_node.views.standing import MEANINGS, Standing
from jurat_protocol.values import Timestamp

SECP256K1_CODEC = b"\xe7\x01"


@dataclass(frozen=True)
class Labeler:
    """Signatures are deterministic, so a label has the same bytes whenever it is read."""

    did: str
    outbox: Outbox
    key: PrivateKey = field(repr=False)

    def to_json(self, entry: Entry) -> Json:
        label = self._sign(entry)
        return label | {"sig": {"$bytes": b64encode(label["sig"]).decode().rstrip("=")}}

    def to_frame(self, entry: Entry) -> bytes:
        body = {"seq": entry.number, "labels": [self._sign(entry)]}
        return _encode({"op": 1, "t": "#labels"}) + _encode(body)

    def _sign(self, entry: Entry) -> Json:
        label = {
            "ver": 1,
            "src": self.did,
            "uri": entry.uri,
            "val": str(entry.value),
            "cts": show_timestamp(entry.number),
            **({"neg": True} if entry.is_withdrawal else {}),  # `false` would change the bytes.
        }
        return label | {"sig": self.key.sign_recoverable(_encode(label))[:64]}


def make_error_frame(error: str, message: str) -> bytes:
    return _encode({"op": -1}) + _encode({"error": error, "message": message})


def describe_identity(key: PrivateKey, endpoint: str) -> Json:
    """What a PLC operation must add to the account's own keys and services."""
    public = base58.b58encode(SECP256K1_CODEC + key.public_key.format()).decode()
    return {
        "verificationMethods": {"atproto_label": f"did:key:z{public}"},
        "services": {"atproto_labeler": {"type": "AtprotoLabeler", "endpoint": endpoint}},
    }


def describe_service(created: Timestamp) -> Json:
    """Apps show only the values that it defines. Its empty lists say that it takes no reports."""
    definitions = [
        {
            "identifier": value,
            "severity": "alert" if value is Standing.REFUTED else "inform",
            "blurs": "none",
            "defaultSetting": "warn",
            "locales": [{"lang": "en", "name": value.capitalize(), "description": MEANINGS[value]}],
        }
        for value in VALUES
    ]
    return {
        "$type": "app.bsky.labeler.service",
        "policies": {"labelValues": list(VALUES), "labelValueDefinitions": definitions},
        "reasonTypes": [],
        "subjectTypes": [],
        "createdAt": show_timestamp(created),
    }


def _encode(value: Json) -> bytes:
    """With no floats and no links, canonical CBOR is DAG-CBOR."""
    return cbor2.dumps(value, canonical=True)
