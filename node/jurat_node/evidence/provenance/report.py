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


class Report(Struct, frozen=True):
    """What a file's Content Credentials (C2PA) say, and whether they hold."""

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
