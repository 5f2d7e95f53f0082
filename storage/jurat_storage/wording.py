"""When two texts say the same words: when a reader could hardly tell one from the other."""

from functools import cache

import regex

from jurat_storage.index import Edition, make_term
from jurat_storage.words import normalise

EDITION = Edition(2, libraries=("regex", "confusable-homoglyphs"))

_INVISIBLE = regex.compile(r"(?V1)[\p{Default_Ignorable_Code_Point}\p{Cc}--\s]")
# Powers and fractions are left alone, since 10² is not 102.
_FOLDABLE = regex.compile(r"\P{No}+")
_QUOTE = regex.compile(r"[\p{Quotation_Mark}`\u00b4\u02b9-\u02bc\u2032\u2033]+")
_DASH = regex.compile(r"\p{Dash}+")
_BRAILLE_BLANK = "\u2800"


def wording_term(text: str) -> bytes:
    """Accents, signs and inner punctuation count, since they can turn a claim's meaning."""
    plain = _QUOTE.sub("'", _INVISIBLE.sub("", text))
    if not plain.isascii():
        plain = _FOLDABLE.sub(lambda part: normalise("NFKD", part[0]), plain)
        plain = plain.casefold().translate(_get_latin_twins()).replace(_BRAILLE_BLANK, " ")
    return make_term(" ".join(_DASH.sub("-", plain).lower().split()).rstrip(" .!\u3002"))


@cache
def _get_latin_twins() -> dict[int, str]:
    """Small letters of other alphabets that pass for Latin ones, or whose capitals do."""
    from confusable_homoglyphs.confusables import confusables_data

    twins = {
        ord(letter.casefold()): twin["c"].lower()
        # Small letters come last, and so have the last word.
        for letter in sorted(confusables_data, key=str.islower)
        if len(letter.casefold()) == 1 and letter.lower() != letter.upper() and not letter.isascii()
        for twin in confusables_data[letter]
        if len(twin["c"]) == 1 and twin["c"].isascii() and twin["c"].isalpha()
    }
    return {code: twin for code, twin in twins.items() if not chr(code).isascii()}
