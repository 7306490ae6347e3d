"""What can go wrong. Every message names the cause and the remedy."""

import re
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, key or argument is wrong. The command line exits with status 2."""


class ComputationError(RuntimeError):
    """The input was valid but no trustworthy answer was reached. The command line exits with status 1."""


class AeroelasticWarning(UserWarning):
    """An answer needs care, for instance because a model is outside its range."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(choices)}."


def wording(line: str) -> str:
    """A warning without its numbers, by which to tell that two say the same."""
    return re.sub(r"-?[\d.]*\d(e[-+]\d+)?", "", line)
