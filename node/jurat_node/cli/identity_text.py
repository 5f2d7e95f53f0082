"""How identities, credentials and trust are printed for people."""

from collections.abc import Sequence

from jurat_node.cli.output import Output, due, short, who
from jurat_node.views.credentials import CredentialView, DomainView
from jurat_node.views.identity import IdentityView
from jurat_node.views.recovery import GuardianView, RecoveryView
from jurat_node.views.trust import TrustReasons, VectorView
from jurat_protocol.values import (
    DAY,
    HOUR,
    SECOND,
    WHOLE,
    Period,
    show_address,
    show_amount,
    show_period,
)


def age(period: Period) -> str:
    return show_period(period - period % (HOUR if period > DAY else SECOND))


def describe_domain(domain: DomainView | None) -> str:
    if domain is None:
        return ""
    if domain.looks_like:
        return f"{domain.name} (WARNING: looks like {domain.looks_like}, but is not)"
    note = (
        " (trusted outlet)" if domain.is_outlet else " (free mail)" if domain.is_free_mail else ""
    )
    return domain.name + note


def describe_recovery(found: RecoveryView) -> str:
    parts = ["frozen" if found.is_frozen else "not frozen"]
    if found.is_contested:
        parts.append("the key's holder objected, so a move takes all the guardians")
    if found.new_key and found.due:
        when = due(found.due) if found.due.left else "now"
        parts.append(f"{show_address(found.new_key)} can take it over {when}")
    if coming := found.succession:
        names = ", ".join(map(who, coming.guardians)) or "nobody"
        parts.append(f"the guardians become {coming.threshold} of {names} {due(coming.due)}")
    return "; ".join(parts)


def print_identity(out: Output, found: IdentityView) -> None:
    unbonding = f"{show_amount(found.unbonding)}, back {due(found.unbonding_due)}"
    out.fields(
        name=found.account.name,
        did=found.did,
        key=None if found.key == found.account.address else show_address(found.key),
        age=age(found.age),
        sponsor=found.sponsor and who(found.sponsor),
        verified="yes" if found.is_verified else "no",
        gate="passes" if found.passes_gate else f"does not pass. {found.lacks}",
        stake=show_amount(found.stake),
        unbonding=unbonding if found.unbonding else None,
        sponsorships=f"{found.sponsorships_left} left today",
        places_lost=found.lost_places or None,
        accused_in=", ".join(map(short, found.accusations)),
        convicted_in=", ".join(map(short, found.convictions)),
    )
    out.heading("Credentials")
    print_credentials(out, found.credentials)
    if recovery := found.recovery:
        out.heading(f"Guardians: {recovery.threshold} of {len(recovery.guardians)}")
        out.line(describe_recovery(recovery))
        out.table(["guardian", "asks"], map(_describe_guardian, recovery.guardians), "")


def print_credentials(out: Output, credentials: Sequence[CredentialView]) -> None:
    rows = (
        (
            c.kind,
            c.topic or describe_domain(c.domain),
            f"{c.score / WHOLE:.0%}",
            due(c.expires),
            c.tag.hex(),
        )
        for c in credentials
    )
    out.table(["kind", "about", "worth", "expires", "tag"], rows, "No credentials.")


def print_why(out: Output, found: TrustReasons) -> None:
    trust = found.trust
    out.fields(
        account=who(trust.account),
        seen_by=who(found.observer) if found.observer else "the network",
        stake=show_amount(trust.stake),
        gate="passes" if trust.passes_gate else "does not pass",
        lines_of_vouches_lacking=trust.missing_backers or None,
        outlook=f"{trust.outlook:+.2f}, from -1 to 1. Nothing is gated on it.",
    )
    out.line()
    rows = [("hardened", *_get_parts(trust.hardened)), ("paper", *_get_parts(trust.paper))]
    out.table(["score", *VectorView.__struct_fields__], rows, "")
    out.heading("Strongest paths")
    paths = ((f"{p.strength:.3%}", " > ".join(map(who, p.accounts))) for p in found.paths)
    out.table(["carries", "path"], paths, "No chain of vouches reaches this account.")


def _get_parts(vector: VectorView) -> list[str]:
    return [f"{getattr(vector, part):.2%}" for part in vector.__struct_fields__]


def _describe_guardian(found: GuardianView) -> tuple[str, str]:
    if found.new_key:
        return who(found.guardian), f"to move it to {show_address(found.new_key)}"
    return who(found.guardian), "to freeze it" if found.has_raised_alarm else "nothing"
