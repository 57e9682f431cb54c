"""Starts a command, under a Python that has the packages it needs."""

import importlib
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

from .errors import ToolError

SYSTEM_PYTHON = "/usr/bin/python3"
SETUP = Path(__file__).resolve().parents[1] / "setup"

# Each module's package in Debian, and for pip.
PACKAGES = {
    "numpy": ("python3-numpy", "numpy"),
    "matplotlib": ("python3-matplotlib", "matplotlib"),
    "PIL": ("python3-matplotlib", "matplotlib"),
    "h5py": ("python3-h5py", "h5py"),
    "netCDF4": ("python3-netcdf4", "netCDF4"),
    "vtkmodules": ("python3-vtk9", "vtk"),
}


def _find_package(command: str, module: str) -> NoReturn:
    """Starts again under the system's Python, or after installing the package."""
    if os.path.exists(SYSTEM_PYTHON) and sys.executable != SYSTEM_PYTHON:
        os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv])

    debian, pip = PACKAGES[module]
    if SETUP.exists() and os.environ.get("MONOFSI_INSTALLED") != debian:
        os.environ["MONOFSI_INSTALLED"] = debian
        if subprocess.run([SETUP, "only", debian]).returncode == 0:
            os.execv(sys.executable, [sys.executable, *sys.argv])
    sys.exit(
        f"Error: {command} needs {module}, which Python does not find. Install "
        f"{debian}, or run 'pip install {pip}'."
    )


def launch(command: str) -> None:
    # A batch system's SIGTERM then stops the running solver as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        sys.exit(importlib.import_module(f"{__package__}.{command}").main())
    except ModuleNotFoundError as error:
        module = str(error.name).partition(".")[0]
        if module not in PACKAGES:
            raise
        _find_package(command, module)
    except (ToolError, OSError) as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(130)
