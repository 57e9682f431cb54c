#!/usr/bin/env python3
"""Finds a flag's shear modulus from the displacement of its tip.

    find_modulus.py PROGRAM prm/turek_hron/fsi1.prm
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

VALUE, MEASURED = "A.displacement_x", 0.022705e-3


def solve(program: str, case: str, modulus: float) -> tuple[float, float]:
    """The displacement, and its derivative by the modulus."""
    settings = [
        f"Constants=mu={modulus}",
        "Solid flag/Shear modulus=mu",
        "Sensitivities/Constants=mu",
        "Mesh/Levels=1",
        f"Refinement/Goal={VALUE}",
        "Output/Fields every=0",
    ]
    with tempfile.TemporaryDirectory() as output:
        command = [program, case, "--output", output]
        for setting in settings:
            command += ["--set", setting]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        summary = json.loads((Path(output) / "summary.json").read_text())

    value = summary["values"][VALUE] + summary["error_estimates"][VALUE]
    return value, summary["sensitivities"][VALUE]["mu"]


def main(program: str, case: str) -> None:
    modulus = 3e5
    for _ in range(10):
        value, slope = solve(program, case, modulus)
        print(f"{modulus:8.0f} Pa: {1e3 * value:.6f} mm, {1e9 * slope:.4f} mm/MPa")
        step = (MEASURED - value) / slope
        modulus += step
        if abs(step) < 1e-3 * modulus:
            print(f"The shear modulus is {modulus:.0f} Pa.")
            return
    sys.exit("Newton's method has not converged.")


if __name__ == "__main__":
    main(*sys.argv[1:])
