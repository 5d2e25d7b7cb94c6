"""Users' text, lists and counts, as messages quote them."""

from collections.abc import Iterable
from itertools import islice


def one_line(text: str, limit: int = 120) -> str:
    """A user's text made safe for a terminal: no control characters, and of bounded length."""
    clean = " ".join("".join(c if c.isprintable() else " " for c in text[: 4 * limit]).split())
    return clean if len(clean) <= limit else clean[: limit - 1] + "…"


def quoted(text: str) -> str:
    return f"'{one_line(text, 60)}'"


def listed(items: Iterable[object], limit: int = 5) -> str:
    shown = [str(item) for item in islice(items, limit + 1)]
    return ", ".join(shown[:limit] + ["…"] * (len(shown) > limit))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
