"""Forms of a name in which its spellings are equal."""

import re
import unicodedata

LONGEST_NAME = 120
_PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "ı": "i"})  # noqa: RUF001
# The degree sign as another code page shows it, or as a file shows it that was once opened in one.
_GARBLED_DEGREE = re.compile(
    r"(?:^|(?<=[a-z\s(\[_,])|(?=ş))[^\0-\x7f]{1,2}(?=[CF](?![^\W_]))|(?<=\()[\x80-\u02ff]{2}(?=\))"
)
_BRACKETS = re.compile(r"[(\[].*?[)\]]")


def plain(text: str) -> str:
    """Without case and accents."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°").replace("˚", "°")).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).translate(_PLAIN_LETTERS)


def with_degree_signs(text: str) -> str:
    return _GARBLED_DEGREE.sub("°", text)


def spaced(name: str) -> str:
    """Plain, with a space wherever an underscore or a capital began a word."""
    name = with_degree_signs(name[:LONGEST_NAME])
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|_", " ", name))


def key(name: str) -> str:
    """Without case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", plain(name[:LONGEST_NAME]))


def keys(words: str) -> list[str]:
    return [key(word) for word in words.split()]


def bare_key(name: str) -> str:
    """Also without a remark, as in `Date (YYYY-MM-DD)` or `time_utc`."""
    return re.sub(r"(?<=...)(utc|gmt|lst|local|iso)$", "", key(_BRACKETS.sub("", name[:LONGEST_NAME])))
