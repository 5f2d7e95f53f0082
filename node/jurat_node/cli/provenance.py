"""A provenance report, for people."""

from jurat_node.cli.output import Output
from jurat_node.evidence.provenance.report import (
    AquaRecord,
    AquaSigner,
    CapturedPage,
    Edit,
    Ingredient,
    Membership,
    Report,
    Signer,
)
from jurat_node.formats.text import excerpt

_MEMBERSHIPS = {
    Membership.UNKNOWN: "no node runs to say whether it is a member",
    Membership.NONE: "not a member",
    Membership.MEMBER: "a member",
    Membership.FORMER_KEY: "a key that a member has since replaced",
}


def print_report(out: Output, report: Report) -> None:
    if report.capture:
        _print_capture(out, report.capture)
    else:
        _print_credentials(out, report)
    if report.aqua:
        _print_aqua(out, report.aqua)
    for warning in report.warnings:
        out.line(f"Warning: {warning}", "yellow")


def _print_credentials(out: Output, report: Report) -> None:
    out.fields(
        provenance=report.provenance,
        meaning=report.meaning,
        AI="Made or changed with generative AI, by its own account." if report.ai_generated else "",
        signer=report.signer and _describe_signer(report.signer),
        edits="\n".join(map(_describe_edit, report.edits)),
        ingredients="\n".join(map(_describe_ingredient, report.ingredients)),
        kept_at=report.remote_url,
    )


def _print_capture(out: Output, capture: CapturedPage) -> None:
    """The text is marked as a quotation, so that no line of it can pass for one of the report."""
    for line in capture.text.splitlines():
        out.line(f"> {line}")
    if capture.is_text_cut:
        out.line("The text is cut short here. The file holds the whole page.", "dim")
    out.line("" if capture.text else "What was captured has no text to show.")
    out.fields(
        capture_of=capture.url,
        redirected_from="\n".join(capture.redirected_from),
        title=capture.title,
        claimed_time=capture.time,
        answer=_join(capture.status, capture.content_type),
        digests="They hold, so the file is not damaged." * capture.is_intact,
        meaning=capture.meaning,
    )


def _print_aqua(out: Output, record: AquaRecord) -> None:
    out.heading(f"Aqua record, version {record.version}")
    out.fields(
        result=record.result,
        meaning=record.meaning,
        revisions=record.revisions,
        signers="\n".join(map(_describe_aqua_signer, record.signers)) or "none",
        witnesses="\n".join(
            _join(each.network, each.reference, each.status) for each in record.witnesses
        ),
        not_checked="\n".join(record.unchecked),
        problems="\n".join(record.problems),
    )


def _describe_aqua_signer(signer: AquaSigner) -> str:
    reach = "" if signer.covers_file else "its signature does not cover the file"
    return _join(signer.address or signer.did, _MEMBERSHIPS[signer.membership], reach)


def _describe_signer(signer: Signer) -> str:
    parts = {"": signer.name, "of ": signer.organisation, "at ": signer.time}
    return _join(*(word + part for word, part in parts.items() if part), _using(signer.software))


def _describe_edit(edit: Edit) -> str:
    return _join(edit.description, _using(edit.software), "by AI" if edit.by_ai else "")


def _describe_ingredient(ingredient: Ingredient) -> str:
    signed = f"signed by {ingredient.signer.name}" if ingredient.signer else "unsigned"
    line = _join(ingredient.title, ingredient.role, signed, "by AI" * ingredient.ai_generated)
    return "  " * (ingredient.depth - 1) + line


def _using(software: str) -> str:
    return software and f"with {software}"


def _join(*parts: str) -> str:
    return ", ".join(excerpt(part) for part in parts if part)
