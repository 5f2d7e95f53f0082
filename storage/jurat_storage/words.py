"""The words of a text as a search sees them, in any script.

Where spaces divide words, a word is folded and cut to its stem. Where they do not, and in Korean,
whose particles cling to the word, a run of letters is listed under each letter and each pair.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Literal

import regex
from Stemmer import Stemmer

from jurat_storage.index import Edition, make_term

EDITION = Edition(2, libraries=("regex", "pystemmer"))

MAX_WORD_CHARACTERS = 100
CACHED_WORDS = 32_768

_LETTER = r"[\p{L}\p{M}\p{N}]"
_UNSPACED = r"[\p{Han}\p{Hira}\p{Kana}\u30fc\p{Hangul}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]"
_SPACED = f"[{_LETTER}--{_UNSPACED}]"
_RUN = regex.compile(f"(?V1)[{_LETTER}&&{_UNSPACED}]+")
_WORD = regex.compile(rf"(?V1)(?!\p{{M}})({_SPACED}{{1,{MAX_WORD_CHARACTERS}}}){_SPACED}*")
# Sorting a pile of marks takes quadratic time, and no language stacks more than 30 (UAX 15).
_EXCESS_MARKS = regex.compile(r"([\p{M}\uff9e\uff9f]{30})[\p{M}\uff9e\uff9f]+")
_ASCII_WORD = re.compile(f"([a-z0-9]{{1,{MAX_WORD_CHARACTERS}}})[a-z0-9]*")
_DIGIT = re.compile(r"(?![0-9])\d")
# What writers leave out: invisible characters, accents, the vowel signs of Hebrew and Arabic, the
# stroke that stretches an Arabic word, and the nukta. The other marks of Indic scripts are vowels.
_OPTIONAL = regex.compile(
    r"(?V1)[\p{Default_Ignorable_Code_Point}\u0300-\u036f\u0640\u093c[\p{Mn}&&[\u0590-\u06ff]]]"
)
_ARABIC_TO_PERSIAN = str.maketrans("\u064a\u0649\u0643", "\u06cc\u06cc\u06a9")
_PERSIAN_TO_ARABIC = str.maketrans("\u06cc\u06a9", "\u064a\u0643")
# Also alef wasla as alef, teh marbuta and the Persian forms of heh as heh, chandrabindu as bindu.
_VARIANTS = _ARABIC_TO_PERSIAN | str.maketrans(
    "\u0671\u0629\u06d5\u06c1\u0901", "\u0627\u0647\u0647\u0647\u0902"
)
_THE = "\u0627\u0644"
# With "and", "so", "with", "like" or "for" before it, and two letters after it, but not in Allah.
_ARTICLE = re.compile(
    f"^[\u0648\u0641]?(?:[\u0628\u06a9]?{_THE}|\u0644\u0644)(?=..)(?!\u0644\u0647$)"
)
_FINAL_HEH = re.compile("\u0647$")

# A text does not name its language, so its script has to.
_LANGUAGES = {
    "LATIN": "english",
    "CYRILLIC": "russian",
    "GREEK": "greek",
    "DEVANAGARI": "hindi",
    "TAMIL": "tamil",
}


def normalise(form: Literal["NFC", "NFKD"], text: str) -> str:
    return unicodedata.normalize(form, _EXCESS_MARKS.sub(r"\1", text))


def fold(text: str) -> str:
    """Without the differences that people do not type when they search."""
    if text.isascii():
        return text.lower()
    plain = _OPTIONAL.sub("", normalise("NFKD", text).casefold())
    plain = _DIGIT.sub(lambda digit: str(int(digit[0])), plain)
    return normalise("NFC", plain.translate(_VARIANTS))


def word_terms(text: str) -> set[bytes]:
    """Everything under which a text is listed."""
    folded = fold(text)
    terms = find_stem_terms(folded)
    if runs := find_runs(folded):
        pairs = (pair for run in runs for pair in _pair_letters(run))
        terms.update(map(make_term, {*"".join(runs), *pairs}))
    return terms


def find_stem_terms(folded: str) -> set[bytes]:
    return set(map(_make_stem_term, (_ASCII_WORD if folded.isascii() else _WORD).findall(folded)))


def find_runs(folded: str) -> list[str]:
    return [] if folded.isascii() else _RUN.findall(folded)


def run_terms(run: str) -> list[bytes]:
    """A text that has the run is listed under all of these. So are some that lack it."""
    return [make_term(piece) for piece in list(_pair_letters(run)) or [run]]


def _pair_letters(run: str) -> Iterator[str]:
    return (run[start : start + 2] for start in range(len(run) - 1))


@lru_cache(CACHED_WORDS)
def _make_stem_term(word: str) -> bytes:
    script = "LATIN" if word.isascii() else unicodedata.name(word[0], "").partition(" ")[0]
    if script == "ARABIC":
        return make_term(_stem_arabic_script(word))
    return make_term(_stem(_LANGUAGES[script], word) if script in _LANGUAGES else word)


def _stem_arabic_script(word: str) -> str:
    """Persian and Arabic share words and letters, so a word loses the endings of both.

    The Arabic stemmer gets each word with the article, or it would take first letters for prefixes.
    """
    word = _stem("persian", _ARTICLE.sub("", word)).translate(_PERSIAN_TO_ARABIC)
    return _stem("arabic", _THE + _FINAL_HEH.sub("\u0629", word))


def _stem(language: str, word: str) -> str:
    return str(_get_stemmer(language).stemWord(word)) or word


@cache
def _get_stemmer(language: str) -> Stemmer:
    return Stemmer(language, maxCacheSize=0)
