"""Starting one of our modules in a process of its own."""

import os
import sys


def module_command(module: str) -> list[str]:
    """The working folder is kept off its path, so that no file of the user's is taken for a module."""
    return [sys.executable, "-P", "-m", module]


def child_environment() -> dict[str, str]:
    """With it, the child finds the same packages as this process."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
