"""The options of the commands that make an operator from something else."""

from __future__ import annotations

from typing import Any


def add_source_commands(commands: Any) -> None:
    """Add these commands to the subparsers."""
