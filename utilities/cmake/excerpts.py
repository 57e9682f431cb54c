"""Keeps the code in the manual equal to the source.

    excerpts.py SOURCE_DIRECTORY

A line `Code: [text](path "mark")` is followed by the part of that file between
two comments `// [mark]`, or by all of it without a mark. This script writes
those blocks anew.
"""

import re
import sys
import textwrap
from pathlib import Path

EXCERPT = re.compile(
    r'^(Code: \[[^]]*\]\((\S+)(?: "([^"]*)")?\))\n(?:\n```\w*\n(?s:.*?)^```\n)?',
    re.MULTILINE,
)
LANGUAGES = {".cc": "cpp", ".h": "cpp", ".py": "python", ".txt": "cmake"}


def excerpt(page: Path, match: re.Match[str]) -> str:
    line, path, mark = match.groups()
    text = (page.parent / path).read_text()
    if mark:
        parts = re.split(rf"^ *// \[{re.escape(mark)}\]\n", text, flags=re.MULTILINE)
        if len(parts) != 3:
            sys.exit(f"{page}: {path} needs the comment '// [{mark}]' twice.")
        text = textwrap.dedent(parts[1])
    language = LANGUAGES.get(Path(path).suffix, "")
    return f"{line}\n\n```{language}\n{text.strip()}\n```\n"


def refreshed(page: Path) -> str:
    return EXCERPT.sub(lambda match: excerpt(page, match), page.read_text())


if __name__ == "__main__":
    for markdown in Path(sys.argv[1], "doc").rglob("*.md"):
        markdown.write_text(refreshed(markdown))
