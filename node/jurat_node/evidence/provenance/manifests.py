"""From the JSON that c2pa gives for a manifest store to a report."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from jurat_node.evidence.provenance.report import (
    MEANINGS,
    Edit,
    Ingredient,
    Provenance,
    Report,
    Signer,
)

MAX_ITEMS = 200
MAX_NAME_CHARACTERS = 200

Document = dict[str, Any]

UNTRUSTED = "signingCredential.untrusted"
EXPIRED = "signingCredential.expired"
UNKNOWN_CLOCK = (
    "The signature has a time stamp, but the time-stamp authority's root is missing from the trust "
    "anchors. With that root, the certificate would be judged as of the time of signing."
)
_AI_SOURCES = ("trainedalgorithmicmedia", "trainedalgorithmicdata", "compositesynthetic")
_ROLES = {"parentOf": "the original", "componentOf": "a part", "inputTo": "an input"}
_EDITS = {
    "c2pa.color_adjustments": "colours or exposure changed",
    "c2pa.drawing": "drawn or painted on",
    "c2pa.opened": "opened from an earlier file",
    "c2pa.orientation": "rotated or flipped",
    "c2pa.placed": "another file placed in it",
    "c2pa.unknown": "changed in a way that was not recorded",
}
_PROBLEMS = {
    "claimSignature.": "its signature is bad",
    "timeStamp.": "its time stamp is bad",
    "assertion.dataHash.": "its content changed after signing",
    "assertion.bmffHash.": "its content changed after signing",
    "assertion.boxesHash.": "its content changed after signing",
    "assertion.hashedURI.": "its recorded history changed after signing",
    EXPIRED: "its signer's certificate is out of date",
    "signingCredential.": "its signer's certificate is unsound or revoked",
}


def interpret(store: Document) -> Report:
    manifests, results = store["manifests"], store.get("validation_results", {})
    active = manifests[store["active_manifest"]]
    failures = _get_failures(results)
    ingredients = tuple(islice(_walk_ingredients(store, store["active_manifest"]), MAX_ITEMS))
    provenance = _judge(store["validation_state"], failures, results)
    warnings = [f"The file fails a check: {problem}." for problem in _explain(failures)]
    warnings += [
        f"The ingredient {each.title!r} fails a check: {problem}."
        for each in ingredients
        for problem in each.problems
    ]
    notes = results.get("activeManifest", {}).get("informational", ())
    if EXPIRED in failures and any(note["code"] == "timeStamp.untrusted" for note in notes):
        warnings.append(UNKNOWN_CLOCK)
    return Report(
        provenance,
        MEANINGS[provenance],
        ai_generated=any(map(_is_by_ai, manifests.values())),
        signer=_read_signer(active),
        edits=tuple(islice(_read_edits(active), MAX_ITEMS)),
        ingredients=ingredients,
        warnings=tuple(warnings),
    )


def _judge(state: str, failures: list[str], results: Document) -> Provenance:
    """c2pa calls a file invalid for an old certificate as it does for a forgery."""
    if state != "Invalid":
        return Provenance.TRUSTED if state == "Trusted" else Provenance.VALID
    inherited = (_get_codes(delta["validationDeltas"]) for delta in _get_deltas(results))
    causes = set(failures).union(*inherited) - {UNTRUSTED}
    return Provenance.EXPIRED if causes == {EXPIRED} else Provenance.TAMPERED


def _walk_ingredients(store: Document, label: str, depth: int = 1) -> Iterator[Ingredient]:
    """The caller bounds the walk, which a cycle of manifests would make endless."""
    for ingredient in store["manifests"].get(label, {}).get("ingredients", ()):
        own_label = ingredient.get("active_manifest", "")
        own = store["manifests"].get(own_label, {})
        yield Ingredient(
            title=_as_name(ingredient.get("title")) or "untitled",
            depth=depth,
            role=_ROLES.get(ingredient.get("relationship"), "a part"),
            signer=_read_signer(own),
            ai_generated=_is_by_ai(own),
            problems=_explain(_get_ingredient_failures(store, label, ingredient)),
        )
        yield from _walk_ingredients(store, own_label, depth + 1)


def _get_ingredient_failures(store: Document, label: str, ingredient: Document) -> Iterator[str]:
    """What its importer recorded, which leaves the whole file valid, and what is found now."""
    yield from (
        status["code"]
        for status in ingredient.get("validation_status", ())
        if not status["code"].endswith((".validated", ".match", ".trusted", ".insideValidity"))
    )
    yield from _get_failures(ingredient.get("validation_results", {}))
    place = f"/{label}/c2pa.assertions/{ingredient.get('label')}"
    for delta in _get_deltas(store.get("validation_results", {})):
        if delta["ingredientAssertionURI"].endswith(place):
            yield from _get_codes(delta["validationDeltas"])


def _get_failures(results: Document) -> list[str]:
    return _get_codes(results.get("activeManifest", {}))


def _get_deltas(results: Document) -> list[Document]:
    return list(results.get("ingredientDeltas", ()))


def _get_codes(statuses: Document) -> list[str]:
    return [status["code"] for status in statuses.get("failure", ())]


def _explain(codes: Iterable[str]) -> tuple[str, ...]:
    problems = (
        next((words for start, words in _PROBLEMS.items() if code.startswith(start)), code)
        for code in codes
        if not code.endswith(".untrusted")
    )
    return tuple(dict.fromkeys(map(_as_name, problems)))


def _read_signer(manifest: Document) -> Signer | None:
    if not (signature := manifest.get("signature_info")):
        return None
    generator = manifest.get("claim_generator_info") or [manifest.get("claim_generator")]
    names = (signature.get(key) for key in ("common_name", "issuer", "time"))
    return Signer(*map(_as_name, (*names, generator[0])))


def _read_edits(manifest: Document) -> Iterator[Edit]:
    for history in _get_histories(manifest):
        templates = {each.get("action"): each for each in history.get("templates", ())}
        for own in _with_related(history.get("actions", ())):
            action = templates.get("*", {}) | templates.get(own.get("action"), {}) | own
            name = _as_name(action.get("action"))
            yield Edit(
                action=name,
                description=_EDITS.get(name, name.removeprefix("c2pa.").replace("_", " ")),
                software=_as_name(action.get("softwareAgent")),
                by_ai=_has_ai_source(action),
            )


def _is_by_ai(manifest: Document) -> bool:
    return any(
        _has_ai_source(action)
        for history in _get_histories(manifest)
        for action in _with_related([*history.get("actions", ()), *history.get("templates", ())])
    )


def _get_histories(manifest: Document) -> list[Document]:
    assertions = manifest.get("assertions", ())
    return [each["data"] for each in assertions if each["label"].startswith("c2pa.actions")]


def _with_related(actions: Iterable[Document]) -> Iterator[Document]:
    for action in actions:
        yield action
        yield from _with_related(action.get("related") or ())


def _has_ai_source(action: Document) -> bool:
    return str(action.get("digitalSourceType")).lower().endswith(_AI_SOURCES)


def _as_name(value: object) -> str:
    name = value.get("name") if isinstance(value, dict) else value
    return name[:MAX_NAME_CHARACTERS] if isinstance(name, str) else ""
