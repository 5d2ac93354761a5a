"""How bad input and doubtful results are reported."""

import difflib
import errno
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass

_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
# How threads and compiled libraries say that they found no memory.
_NO_MEMORY = re.compile(
    r"can't (start new thread|allocate)|failed to map segment|cannot allocate memory|bad_alloc"
    r"|paging file is too small",
    re.IGNORECASE,
)
OUT_OF_MEMORY = (
    "this computer ran out of memory. Ask for fewer replicates, alternatives or years, or close "
    "other programs."
)


@dataclass(frozen=True)
class Problem:
    """One fault: where it is (a dotted path, line or option) and what is wrong there.

    A ``conflict`` is between values that would each do on their own.
    """

    key: str
    message: str
    conflict: bool = False

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message


class InputError(ValueError):
    """Input that cannot be used. ``problems`` lists every fault found in ``source``."""

    def __init__(self, problems: str | Problem | Iterable[Problem], source: str = "") -> None:
        if isinstance(problems, str):
            problems = Problem("", problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        self.source = source
        super().__init__(self.problems, source)

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        return "\n".join(printable(f"{prefix}{problem}") for problem in self.problems)


class PiscaryWarning(UserWarning):
    """Something about the inputs or the result that the user should know."""


class Notice(PiscaryWarning):
    """A warning about a file that is being written, which no result can carry."""


def notify(message: str) -> None:
    """Raise a ``Notice``. A command prints it at once."""
    warnings.warn(printable(message), Notice, stacklevel=3)


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether an error, or one that led to it, came of a lack of memory."""
    return error is not None and (
        isinstance(error, MemoryError)
        or getattr(error, "errno", None) == errno.ENOMEM
        or bool(_NO_MEMORY.search(str(error)))
        or is_out_of_memory(error.__cause__ or error.__context__)
    )


def printable(text: str) -> str:
    """Spell out control characters, so that a user's text cannot steer a terminal."""
    return _UNPRINTABLE.sub(lambda match: ascii(match.group())[1:-1], text)


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that ``word`` is most likely a misspelling of, ignoring case."""
    folded = {choice.casefold(): choice for choice in choices}
    matches = difflib.get_close_matches(word[:200].casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists the choices."""
    choices = list(choices)
    if match := nearest(word, choices):
        return f'Did you mean "{match}"?'
    more = ", ..." if len(choices) > 30 else "."
    return f"Choose from: {', '.join(choices[:30])}{more}" if choices else "There are none."
