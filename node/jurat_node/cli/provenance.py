"""A provenance report, for people."""

from jurat_node.cli.output import Output
from jurat_node.evidence.provenance.report import Edit, Ingredient, Report, Signer
from jurat_node.formats.text import excerpt


def print_report(out: Output, report: Report) -> None:
    out.fields(
        provenance=report.provenance,
        meaning=report.meaning,
        AI="Made or changed with generative AI, by its own account." if report.ai_generated else "",
        signer=report.signer and _describe_signer(report.signer),
        edits="\n".join(map(_describe_edit, report.edits)),
        ingredients="\n".join(map(_describe_ingredient, report.ingredients)),
        kept_at=report.remote_url,
    )
    for warning in report.warnings:
        out.line(f"Warning: {warning}", "yellow")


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
