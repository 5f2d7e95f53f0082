"""An issuer's secrets follow from its account's key, so its phrase restores them."""

import hmac
from contextlib import suppress

import msgspec
from nacl.signing import SigningKey

from jurat_node.analysis.credentials.identifiers import read_identifier
from jurat_node.formats.forms import InvalidValue
from jurat_node.formats.notation import parse_hex, show_timestamp
from jurat_node.home import SECRET_BYTES, Home
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_text
from jurat_protocol.identity.attestations import Document, Subject
from jurat_protocol.identity.credentials import RevokeCredential, hash_revocation
from jurat_protocol.identity.dids import show_did_key, show_did_pkh
from jurat_protocol.identity.tokens import BASE_CONTEXT
from jurat_protocol.invitations import Grade, Warrant, hash_warrant
from jurat_protocol.params.identity import CredentialKind
from jurat_protocol.signatures import Key
from jurat_protocol.values import Address, Hash, Label, Period, Timestamp, digest

CONTEXTS = (BASE_CONTEXT, "https://www.w3.org/ns/credentials/undefined-terms/v2")


def read_shared_tag_key(home: Home) -> bytes | None:
    path = home.path / "tag_key"
    if not path.exists():
        return None
    with suppress(NodeError, ValueError):
        if len(key := parse_hex(read_text(path))) == SECRET_BYTES:
            return key
    raise InvalidValue(f"{path} must hold {2 * SECRET_BYTES} hexadecimal digits.")


class Issuing:
    def __init__(self, key: Key, tag_key: bytes | None = None) -> None:
        """Issuers who share a `tag_key` give one mailbox or person the same tag."""
        self._signer = SigningKey(key.derive("credential issuer"))
        self._tag_key = tag_key or key.derive("uniqueness tags")
        self.did = show_did_key(bytes(self._signer.verify_key))

    def make_tag(
        self, network: Hash, kind: CredentialKind, identifier: str, topic: Label | None = None
    ) -> Hash:
        spelled, _ = read_identifier(kind, identifier)
        return hmac.digest(self._tag_key, digest("tag", network, kind, spelled, topic), "sha256")

    def describe(
        self,
        network: Hash,
        account: Address,
        kind: CredentialKind,
        identifier: str,
        topic: Label | None = None,
    ) -> Subject:
        tag = self.make_tag(network, kind, identifier, topic)
        _, domain = read_identifier(kind, identifier)
        return Subject(show_did_pkh(account), kind, network.hex(), tag.hex(), domain, topic)

    def issue(self, subject: Subject, since: Timestamp, lifetime: Period) -> str:
        from joserfc import jws
        from joserfc.jwk import OKPKey
        from joserfc.util import urlsafe_b64encode

        document = Document(
            context=CONTEXTS,
            type=("VerifiableCredential", "JuratCredential"),
            issuer=self.did,
            valid_from=show_timestamp(since),
            valid_until=show_timestamp(since + lifetime),
            credential_subject=subject,
        )
        public, secret = (
            urlsafe_b64encode(bytes(half)).decode()
            for half in (self._signer.verify_key, self._signer)
        )
        key = OKPKey.import_key({"kty": "OKP", "crv": "Ed25519", "x": public, "d": secret})
        kid = f"{self.did}#{self.did.removeprefix('did:key:')}"
        header = {"alg": "Ed25519", "typ": "vc+jwt", "kid": kid}
        return jws.serialize_compact(header, msgspec.json.encode(document), key, ["Ed25519"])

    def revoke(self, network: Hash, tag: Hash, issued_until: Timestamp) -> RevokeCredential:
        signature = self._signer.sign(hash_revocation(network, tag, issued_until)).signature
        return RevokeCredential(self.did, tag, issued_until, signature)

    def warrant(self, network: Hash, inviter: Address, key: Address, grade: Grade) -> Warrant:
        signed = self._signer.sign(hash_warrant(network, inviter, key, grade))
        return Warrant(self.did, signed.signature)
