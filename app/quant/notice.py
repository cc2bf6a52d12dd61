"""A warning that travels with a result."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

_MOST_NAMED = 5


@dataclass(frozen=True)
class Notice:
    """A stable `code` for programs, and a `message` that says what happened and what was done about it."""

    code: str
    message: str


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def figure(value: float, digits: int) -> str:
    """Money to that many digits, with no exponent however large it is, and never with one decimal."""
    text = f"{float(f'{value:.{digits}g}'):,.15g}"
    return text + "0" * (text[-2:-1] == ".")


def gathered(parts: Sequence[tuple[str, Iterable[Notice]]]) -> Iterator[Notice]:
    """The warnings of several named parts, one for each code, so that they stay few enough to be read."""
    by_code: dict[str, list[tuple[str, str]]] = {}
    for name, notices in parts:
        for notice in notices:
            by_code.setdefault(notice.code, []).append((name, notice.message))
    for code, said in by_code.items():
        first, message = said[0]
        names = list(dict.fromkeys(name for name, _ in said))
        if all(text == message for _, text in said):
            yield Notice(code, message if len(said) == len(parts) else f"For {listed(names)}: {message}")
        else:
            others = f" Likewise for {listed(names[1:])}." if names[1:] else ""
            yield Notice(code, f"For {first}: {message}{others}")
