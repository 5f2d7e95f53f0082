"""The result of inspecting a file, in words for a juror."""

from enum import StrEnum

from msgspec import Struct


class Provenance(StrEnum):
    NONE = "none"
    TRUSTED = "trusted"
    VALID = "valid"
    EXPIRED = "expired"
    TAMPERED = "tampered"
    REMOTE = "remote"


MEANINGS = {
    Provenance.NONE: "The file has no Content Credentials. Most files have none, true or false.",
    Provenance.TRUSTED: (
        "The file is unchanged since it was signed, and a trust anchor stands behind the signer. "
        "That says who made it, not that what it shows is true."
    ),
    Provenance.VALID: (
        "The file is unchanged since it was signed, but no trust anchor stands behind the signer, "
        "who could have given any name and any history."
    ),
    Provenance.EXPIRED: (
        "The file is unchanged since it was signed, but the signer's certificate is out of date, "
        "and nothing shows that it was good at the time."
    ),
    Provenance.TAMPERED: (
        "The file or its Content Credentials changed after signing, or the signature is unsound. "
        "Rely on nothing that they say."
    ),
    Provenance.REMOTE: (
        "The file points to Content Credentials on a server. They were not fetched, since that "
        "would tell the server who is looking."
    ),
}
ONLY_A_SIDECAR = (
    "This is a sidecar: it holds the Content Credentials of another file, and shows nothing alone. "
    "Check that file against it, with `jurat evidence inspect FILE --sidecar SIDECAR`."
)


class Presence(StrEnum):
    NONE = "none"
    FOUND = "found"
    SUSPECTED = "suspected"
    UNKNOWN = "unknown"
    REMOVED = "removed"


class Location(Struct, frozen=True):
    """Whether a file holds GPS coordinates. `unknown` is a format that cannot be examined."""

    presence: Presence
    meaning: str
    is_removable: bool = False
    """`POST /evidence?location=remove` can publish a copy without them."""

    @property
    def is_risk(self) -> bool:
        return self.presence in (Presence.FOUND, Presence.SUSPECTED)


class Signer(Struct, frozen=True):
    name: str
    organisation: str
    time: str
    """From the signature's time stamp; empty if it has none."""
    software: str


class Edit(Struct, frozen=True):
    action: str
    """As C2PA names it, like `c2pa.cropped`."""
    description: str
    software: str
    by_ai: bool


class Ingredient(Struct, frozen=True):
    """A file that went into this one, at `depth` 1, or into the ingredient above it."""

    title: str
    depth: int
    role: str
    signer: Signer | None
    ai_generated: bool
    problems: tuple[str, ...]


ONLY_ITS_MAKERS_WORD = (
    "A capture is only its maker's word. The site did not sign it, and whoever made it could have "
    "written any page, address and time into it."
)


class CapturedPage(Struct, frozen=True):
    """A web page in a WARC file. Its address and time are what the file claims."""

    meaning: str
    url: str
    redirected_from: tuple[str, ...]
    time: str
    status: str
    """The server's, like `200 OK`."""
    content_type: str
    is_intact: bool
    """It matches its own digests. That rules out damage, and not forgery."""
    title: str
    text: str
    """Plain, and with whatever the page's styles would hide. Empty if the page is not text."""
    is_text_cut: bool


class AquaResult(StrEnum):
    VALID = "valid"
    SUPERSEDED = "superseded"
    OTHER_FILE = "other_file"
    TAMPERED = "tampered"
    ALONE = "alone"


AQUA_MEANINGS = {
    AquaResult.VALID: (
        "The Aqua record holds together, and is of this file. Anyone can make one for any file: "
        "it shows which keys signed it, not who holds them or that the file is true."
    ),
    AquaResult.SUPERSEDED: (
        "The Aqua record holds together, and has this file as an earlier version of another."
    ),
    AquaResult.OTHER_FILE: (
        "The Aqua record holds together, but is not of this file. The file has changed, or is "
        "another one."
    ),
    AquaResult.TAMPERED: (
        "The Aqua record was changed, or a signature in it is unsound. "
        "Rely on nothing that it says."
    ),
    AquaResult.ALONE: (
        "This is an Aqua record, and it holds together. It shows nothing until its file is "
        "checked against it."
    ),
}


class Membership(StrEnum):
    UNKNOWN = "unknown"
    NONE = "none"
    MEMBER = "member"
    FORMER_KEY = "former_key"


class AquaSigner(Struct, frozen=True):
    did: str
    address: str
    """Empty unless the key is an Ethereum one, as an account's is."""
    covers_file: bool
    """It signed the file's revision or one that follows. In a record alone, that of any file."""
    membership: Membership = Membership.UNKNOWN
    """`former_key` is an account that has since replaced this key. `unknown`: no node was asked."""


class AquaWitness(Struct, frozen=True):
    network: str
    reference: str
    status: str
    """Always `claimed, not checked`: checking would take a request to that network."""


class AquaRecord(Struct, frozen=True):
    """What an Aqua Protocol record says. It is provenance, and never a credential."""

    result: AquaResult
    meaning: str
    version: int
    revisions: int
    signers: tuple[AquaSigner, ...] = ()
    witnesses: tuple[AquaWitness, ...] = ()
    unchecked: tuple[str, ...] = ()
    """Parts whose hashes hold, and that were examined no further."""
    problems: tuple[str, ...] = ()


class Report(Struct, frozen=True):
    """What a file's Content Credentials (C2PA) and Aqua record say, and whether they hold."""

    provenance: Provenance
    meaning: str
    ai_generated: bool = False
    """The credentials say so, of the file or an ingredient. False proves nothing."""
    signer: Signer | None = None
    edits: tuple[Edit, ...] = ()
    ingredients: tuple[Ingredient, ...] = ()
    remote_url: str = ""
    has_location: bool = False
    warnings: tuple[str, ...] = ()
    location: Location | None = None
    capture: CapturedPage | None = None
    aqua: AquaRecord | None = None
