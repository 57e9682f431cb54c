"""Tables that read well both on a terminal and as Markdown."""

import math
from typing import Sequence


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """The first column is set flush left, and the others flush right."""
    widths = [max(3, *map(len, column)) for column in zip(header, *rows)]

    def line(cells: Sequence[str]) -> str:
        first, *others = zip(cells, widths)
        padded = [first[0].ljust(first[1])] + [c.rjust(w) for c, w in others]
        return "| " + " | ".join(padded) + " |"

    rule = ["-" * widths[0]] + ["-" * (width - 1) + ":" for width in widths[1:]]
    return "\n".join(map(line, [header, rule, *rows]))


def number(value: float, digits: int = 3) -> str:
    """Rounds to significant digits, with an exponent only for extreme sizes."""
    if not math.isfinite(value):
        return "-"
    if isinstance(value, int) or 10**digits - 0.5 <= abs(value) < 1e6:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"
