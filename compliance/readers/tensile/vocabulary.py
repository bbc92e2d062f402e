"""Matching names against `config/tensile-vocabulary.toml`."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache

from compliance.resources import CONFIG

_MAX_NAME_CHARS = 200
_UNSPACED_SCRIPT = re.compile("[ぁ-ヿ一-鿿]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{3})(?=\d)")
_SCRIPT_CHANGE = re.compile("(?<=[a-z0-9])(?=[ぁ-鿿])|(?<=[ぁ-鿿])(?=[a-z0-9])")
_SPELT_OUT = str.maketrans(
    {"ł": "l", "ı": "i", "@": " at ", "#": " no ", "⌀": "ø", "∅": "ø", "°": "r"}
)


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """Lower-case words without accents or punctuation, with one space between them."""
    text = _CAMEL_HUMP.sub(" ", name[:_MAX_NAME_CHARS])
    text = unicodedata.normalize("NFKD", text).casefold().translate(_SPELT_OUT)
    text = _SCRIPT_CHANGE.sub(" ", re.sub("[\u0300-\u036f]", "", text))
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text)))


@cache
def _lists() -> dict[str, dict[str, str]]:
    return tomllib.loads((CONFIG / "tensile-vocabulary.toml").read_text(encoding="utf-8"))


@cache
def _pattern(*concepts: str) -> re.Pattern[str]:
    entries = {
        entry.strip()
        for concept in concepts
        for text in _lists()[concept].values()
        for entry in text.split(",")
    }
    spaced: list[str] = []
    unspaced: list[str] = []
    for entry in sorted(entries, key=lambda entry: (-len(entry), entry)):
        pattern = r"\w*".join(fold(part) for part in entry.split("*"))
        (unspaced if _UNSPACED_SCRIPT.search(entry) else spaced).append(pattern)
    return re.compile("|".join([rf"\b(?:{'|'.join(spaced)})\b", *unspaced]))


def mentions(words: str, *concepts: str) -> bool:
    return _pattern(*concepts).search(words) is not None


def without(words: str, *concepts: str) -> str:
    return " ".join(_pattern(*concepts).sub(" ", words).split())


def split_on(words: str, concept: str) -> list[str]:
    return [part.strip() for part in _pattern(concept).split(words, maxsplit=1)]


def consists_of(words: str, *concepts: str) -> bool:
    """Whether nothing but figures is left once these concepts' entries are taken out."""
    return mentions(words, *concepts) and not without(words, *concepts).strip("0123456789 ")


@cache
def symbols(role: str) -> frozenset[str]:
    return frozenset(fold(entry) for entry in _lists()["symbols"][role].split(","))


def is_known(words: str) -> bool:
    return mentions(words, *_NOUNS)


_NOUNS = (
    *("force", "stress", "strength", "area", "diameter", "width", "thickness"),
    *("time", "strain", "travel", "date", "label", "excluded"),
)


def is_blank(cell: str) -> bool:
    """Whether a cell is one of the ways of writing no value: empty, `-----`, `<None>`."""
    words = fold(cell)
    return not words or not without(words, "no_value") or cell.upper() == "#N/A"
