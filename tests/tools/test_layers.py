"""Each folder of the source may include only the layers below it."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BELOW = {
    "base": [],
    "input": ["base"],
    "mesh": ["base", "input"],
    "physics": ["base", "input"],
    "discretization": ["base", "input", "mesh", "physics"],
    "solver": ["base", "input", "mesh", "physics", "discretization"],
    "output": ["base", "input", "mesh", "physics", "discretization"],
}

# These only keep an installed path alive.
FORWARDING = {"formula.h", "parameters.h", "registry.h"}


@pytest.mark.parametrize("layer", BELOW)
def test_a_layer_uses_only_those_below(layer):
    files = [
        *(ROOT / "source" / layer).rglob("*.cc"),
        *(ROOT / "include/monofsi" / layer).rglob("*.h"),
    ]
    assert files
    for file in files:
        if layer != "base" or file.name not in FORWARDING:
            used = set(re.findall(r"#include <monofsi/([\w.]+)", file.read_text()))
            assert used <= {layer, *BELOW[layer]}, file
