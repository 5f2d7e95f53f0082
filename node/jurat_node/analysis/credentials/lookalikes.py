"""Domains made to be mistaken for a trusted outlet. A flag warns readers, and changes no score."""

from collections.abc import Sequence
from contextlib import suppress
from difflib import SequenceMatcher

from jurat_node.analysis.credentials.identifiers import get_registered_domain
from jurat_protocol.domains import Domain, is_within

MIN_LIKENESS = 0.85
"""One wrong, missing or added letter in a name of seven."""

_TWINS = (("rn", "m"), ("vv", "w"), ("cl", "d"), ("0", "o"), ("1", "l"), ("i", "l"))


def find_imitated(domain: Domain, outlets: Sequence[Domain]) -> Domain | None:
    if any(is_within(domain, outlet) for outlet in outlets):
        return None
    labels = [_get_skeleton(label) for label in domain.split(".")[:-1]]
    words = {word for label in labels for word in (label.replace("-", ""), *label.split("-"))}
    for outlet in outlets:
        owner = (get_registered_domain(outlet) or outlet).partition(".")[0]
        name = _get_skeleton(owner).replace("-", "")
        if any(SequenceMatcher(None, name, word).ratio() >= MIN_LIKENESS for word in words):
            return outlet
    return None


def _get_skeleton(label: str) -> str:
    """The same for labels that look the same."""
    with suppress(UnicodeError):
        label = label.encode().decode("idna")
    skeleton = "".join(each if each.isascii() else _find_latin(each) for each in label)
    for twin, plain in _TWINS:
        skeleton = skeleton.replace(twin, plain)
    return skeleton


def _find_latin(character: str) -> str:
    from confusable_homoglyphs.confusables import confusables_data

    twins = (each["c"] for each in confusables_data.get(character, ()))
    return next((twin.lower() for twin in twins if twin.isascii()), character)
