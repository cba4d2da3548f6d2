"""Regular expressions that are compiled at their first use. Compiling all at start-up was a tenth of a hook's time."""

from __future__ import annotations

import re
from typing import Any, AnyStr, cast


class _Lazy:
    def __init__(self, source: str | bytes, flags: int) -> None:
        self._source, self._flags = source, flags

    def __getattr__(self, name: str) -> Any:
        value = getattr(re.compile(self._source, self._flags), name)
        setattr(self, name, value)  # so that only the first use comes this way
        return value


def pattern(source: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    return cast("re.Pattern[AnyStr]", _Lazy(source, flags))


def keyword(*choices: str) -> str:
    """One of them, unless it ends a longer name. A search is many times faster with the look behind last."""
    return "(?:" + "|".join(rf"{choice}(?<![\w.$]{choice})" for choice in choices) + ")"
