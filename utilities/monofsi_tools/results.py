"""Reads the text files in a run's directory."""

import codecs
import csv
import json
import re
from collections import defaultdict
from functools import cached_property
from pathlib import Path
from typing import Any

from .errors import ToolError

Columns = dict[str, list[float]]

# The columns of statistics.csv that are no monitored values.
BOOKKEEPING = (
    "step",
    "time",
    "substeps",
    "newton_iterations",
    "linear_iterations",
    "jacobians",
    "convergence_rate",
    "least_mesh_jacobian",
)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        return path.read_text("utf-16" if wide else "utf-8-sig", errors="replace")
    except OSError as error:
        raise ToolError(f"Cannot read {path}: {error.strerror}.") from None


def read_columns(path: Path) -> Columns:
    rows = csv.reader(read_text(path).splitlines())

    # The program puts an apostrophe before what a spreadsheet would evaluate.
    columns: Columns = {name.removeprefix("'"): [] for name in next(rows, [])}
    for row in filter(None, rows):
        try:
            if len(row) != len(columns):
                raise ValueError
            for column, text in zip(columns.values(), row):
                column.append(float(text))
        except ValueError:
            raise ToolError(
                f"{path}:{rows.line_num}: expected {len(columns)} numbers."
            ) from None
    return columns


def peak(column: list[float]) -> float:
    return max(abs(value) for value in column)


def split_name(name: str) -> tuple[str, str, str]:
    """Label, quantity and component: "A.velocity_x" gives A, velocity and x."""
    label, _, quantity = name.rpartition(".")
    if quantity.endswith(("_x", "_y", "_z")):
        return label, quantity[:-2], quantity[-1]
    return label, quantity, ""


class Run:
    """A run's directory. Each file is read when it is first needed."""

    def __init__(self, path: Path) -> None:
        if not path.is_dir():
            raise ToolError(f"{path} is no directory. Name the output of a run.")
        self.path = path

    @cached_property
    def summary(self) -> dict[str, Any]:
        file = self.path / "summary.json"
        if not file.exists():
            raise ToolError(f"{file} is missing: the run has not finished.")
        try:
            summary = json.loads(read_text(file))
        except ValueError as error:
            raise ToolError(f"{file} is damaged: {error}.") from None
        if not isinstance(summary, dict) or summary.get("format") != 1:
            raise ToolError(f"{file} is no summary of format 1.")
        return summary

    @cached_property
    def columns(self) -> Columns:
        return read_columns(self.path / "statistics.csv")

    @cached_property
    def case(self) -> str:
        """The name of the run's first parameter file, or else of its directory."""
        log = self.path / "log.txt"
        named = re.search(r"(?m)^Case (.+)$", read_text(log)) if log.exists() else None
        return named[1] if named else self.path.resolve().name

    @property
    def monitored(self) -> Columns:
        return {k: v for k, v in self.columns.items() if k not in BOOKKEEPING}

    @property
    def steady(self) -> bool:
        return self.columns.get("step") == [0]

    def line_files(self, step: float) -> dict[str, Path]:
        """For each line's label, as file names spell it, the file nearest to a step."""
        found: dict[str, dict[int, Path]] = defaultdict(dict)
        for file in sorted(self.path.glob("fields/line-*.csv")):
            if match := re.fullmatch(r"line-(.*)-(\d+)", file.stem):
                found[match[1]][int(match[2])] = file
        return {k: v[min(v, key=lambda n: abs(n - step))] for k, v in found.items()}

    @cached_property
    def lines(self) -> Columns:
        """The last samples along the lines, under names such as "wake.pressure"."""
        return {
            f"{label}.{name}": column
            for label, file in self.line_files(self.summary["steps"]).items()
            for name, column in read_columns(file).items()
            if column and name.startswith(("displacement", "velocity", "pressure"))
        }

    @cached_property
    def parameters(self) -> dict[str, str]:
        """The parameters as used, under paths such as "Mesh/Levels"."""
        sections: list[str] = []
        values = {}
        for line in read_text(self.path / "parameters.prm").splitlines():
            word, _, rest = line.strip().partition(" ")
            if word == "subsection":
                sections.append(rest)
            elif word == "end":
                sections = sections[:-1]
            elif word == "set":
                name, _, value = rest.partition("=")
                values["/".join([*sections, name.strip()])] = value.strip()
        return values
