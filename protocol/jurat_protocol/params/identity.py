from enum import StrEnum
from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from jurat_protocol.domains import Domain, is_free_mail
from jurat_protocol.errors import InvalidParams
from jurat_protocol.growth import Since
from jurat_protocol.values import CREDIT, DAY, MINUTE, Amount, Count, Label, Period, Row, Share

MAX_ISSUERS = 100
MAX_OUTLETS = 1_000

DidKey = Annotated[str, Meta(max_length=56, pattern="^did:key:z6Mk[1-9A-HJ-NP-Za-km-z]{44}$")]
"""The `did:key` of an Ed25519 public key."""


class CredentialKind(StrEnum):
    EMAIL = "email"
    PHONE = "phone"
    SOCIAL = "social"
    KYC = "kyc"
    PERSONHOOD = "personhood"
    EXPERTISE = "expertise"


Kinds = Annotated[tuple[CredentialKind, ...], Meta(max_length=len(CredentialKind))]


class Issuer(Row, frozen=True):
    name: Label
    did: DidKey
    kinds: Kinds = tuple(CredentialKind)
    """What the network takes its word for."""


class IdentityParams(Row, frozen=True):
    join_deposit: Amount
    sponsorships_per_day: Count
    stake_per_sponsorship: Amount
    """Each such stake lets its owner sponsor one more account a day."""
    unbonding_delay: Period
    recovery_delay: Period
    """How long the owner has to object to a recovery, and a change of guardians waits."""
    max_credential_lifetime: Period
    gate_score: Share
    """The hardened trust with which an account passes the gate unverified."""
    verifying_kinds: Kinds
    """The credentials that verify an identity, beside a mailbox at an outlet."""
    outlets: Annotated[tuple[Domain, ...], Meta(max_length=MAX_OUTLETS)]
    issuers: Annotated[tuple[Issuer, ...], Meta(max_length=MAX_ISSUERS)] = ()
    accusation_bond: Annotated[Amount, Since(2)] = 0
    """What it takes to accuse an account as fake or impersonating. At 0, nobody can."""
    places_per_strike: Annotated[Count, Since(2)] = 0
    """The sponsorships a day that a sponsor loses for each of its accounts that is convicted."""
    strike_period: Annotated[Period, Since(2)] = 0

    def check(self) -> None:
        for name in ("join_deposit", "stake_per_sponsorship", "recovery_delay", "gate_score"):
            if not getattr(self, name):
                raise InvalidParams(f"identity.{name} must be above 0.")
        if self.unbonding_delay < self.recovery_delay:
            raise InvalidParams("identity.unbonding_delay must be at least the recovery_delay.")
        if len({issuer.did for issuer in self.issuers}) < len(self.issuers):
            raise InvalidParams("identity.issuers lists one issuer twice.")
        for outlet in filter(is_free_mail, self.outlets):
            raise InvalidParams(f"{outlet} is no outlet: anyone can have a mailbox there.")


REAL = IdentityParams(
    join_deposit=10 * CREDIT,
    sponsorships_per_day=20,
    stake_per_sponsorship=10 * CREDIT,
    unbonding_delay=21 * DAY,
    recovery_delay=3 * DAY,
    max_credential_lifetime=730 * DAY,
    gate_score=550_000,
    verifying_kinds=(CredentialKind.KYC, CredentialKind.PERSONHOOD),
    outlets=("nytimes.com", "reuters.com", "theguardian.com"),
)
QUICK = replace(
    REAL,
    sponsorships_per_day=10_000,
    unbonding_delay=10 * MINUTE,
    recovery_delay=5 * MINUTE,
    outlets=(*REAL.outlets, "news.example"),
)
