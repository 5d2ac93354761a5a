"""Results name inputs by their dotted paths, which someone who uses only forms has never seen."""

import dataclasses
import re
from collections.abc import Iterable, Sequence
from typing import Any

from piscary.app.editing.labels import full_label
from piscary.present.document import Listing, Part


def in_form_words(parts: Sequence[Part], paths: Iterable[str]) -> list[Part]:
    """The same parts, with each path of an input replaced by its label on the form."""
    steps = [path.split(".") for path in paths]
    dotted = {".".join(each[:end]) for each in steps for end in range(2, len(each) + 1)}

    def reworded(item: Any) -> Any:
        if isinstance(item, str):
            return re.sub(
                r"\w+(?:\.\w+)+", lambda m: full_label(m[0]) if m[0] in dotted else m[0], item
            )
        if isinstance(item, list | tuple):
            return [reworded(each) for each in item]
        if dataclasses.is_dataclass(item) and not isinstance(item, Listing | type):
            return dataclasses.replace(item, **{k: reworded(v) for k, v in vars(item).items()})
        return item

    return [reworded(each) for each in parts]
