"""A Markdown file whose parts are computed one by one, in any number of calls."""

import sys
from pathlib import Path
from typing import Callable, Iterable

from .errors import ToolError


def write_parts(
    path: Path,
    preamble: str,
    names: Iterable[str],
    chosen: list[str],
    compute: Callable[[str], str],
) -> int:
    """Renews the chosen parts, or all, and keeps the others. Returns an exit status."""
    path.parent.mkdir(parents=True, exist_ok=True)
    files, status = {name: path.with_stem(name) for name in names}, 0
    for name in chosen or files:
        try:
            files[name].write_text(compute(name) + "\n", "utf-8")
        except ToolError as error:
            print(f"Error: the part {name} is not written. {error}", file=sys.stderr)
            files[name].unlink(missing_ok=True)
            status = 1
        texts = [file.read_text("utf-8") for file in files.values() if file.exists()]
        path.write_text("\n".join([preamble, *texts]), "utf-8")
    print(f"The tables are in {path}.")
    return status
