"""Turns the Markdown manual into Doxygen's input.

    prepare_manual.py SOURCE_DIRECTORY OUTPUT_DIRECTORY

Formulas between dollar signs get Doxygen's delimiters. A link that leads
nowhere is an error.
"""

import re
import sys
from pathlib import Path

LINK = re.compile(r"(!?)\[([^\]]*)\]\(([^)\s#:]+)(#[^)]*)?\)")
CODE = re.compile(r"(^```.*?^```|`[^`\n]+`)", re.MULTILINE | re.DOTALL)


def page_name(page: Path) -> str:
    return "index" if page.name == "README.md" else re.sub(r"\W", "_", page.stem)


def link(page: Path, match: re.Match[str]) -> str:
    image, text, path, _ = match.groups()
    target = page.parent / path
    if not target.exists():
        sys.exit(f"{page}: the link to {path} leads nowhere.")
    if image:
        return f"![{text}]({target.name})"
    if target.suffix == ".md":
        return f"[{text}]({page_name(target)}.html)"
    return text


def prose(text: str) -> str:
    text = re.sub(r"\[([^\]]*)\]\(#[^)]*\)", r"\1", text)  # Doxygen lacks the anchors.
    text = re.sub(r"\$\$(.+?)\$\$", r"\\f[\1\\f]", text, flags=re.DOTALL)
    return re.sub(r"\$([^$]+)\$", r"\\f$\1\\f$", text)


def convert(page: Path) -> str:
    text = re.sub(r'(?m)^(Code: .*) ".*"\)$', r"\1)", page.read_text())
    text = text.replace("```cpp", "```{.cpp}").replace("```cmake", "```")
    parts = re.split(r"(^```.*?^```)", text, flags=re.MULTILINE | re.DOTALL)
    parts[::2] = [LINK.sub(lambda m: link(page, m), part) for part in parts[::2]]
    parts = CODE.split("".join(parts))
    parts[::2] = map(prose, parts[::2])
    title, rest = "".join(parts).split("\n", 1)
    label = "mainpage" if page.name == "README.md" else page_name(page)
    return f"{title} {{#{label}}}\n{rest}"


def main() -> None:
    source, output = map(Path, sys.argv[1:])
    output.mkdir(parents=True, exist_ok=True)
    for old in output.glob("*.md"):
        old.unlink()
    for page in [source / "README.md", *sorted((source / "doc").rglob("*.md"))]:
        (output / f"{page_name(page)}.md").write_text(convert(page))


if __name__ == "__main__":
    main()
