"""Tests that need a judge from outside Rust. RUNGC names the binary."""

import os
import subprocess
from pathlib import Path
from typing import Callable

import pytest

Rungc = Callable[..., subprocess.CompletedProcess[str]]


@pytest.fixture
def rungc() -> Rungc:
    """Runs the binary in the repository's root, and checks its exit status."""
    binary = Path(os.environ["RUNGC"]).resolve()

    def run(*arguments: str | Path, status: int = 0) -> subprocess.CompletedProcess[str]:
        done = subprocess.run([binary, *arguments], cwd=Path(__file__).parents[2], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return run
