"""The README's commands, with the package installed away from the checkout."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def call(*arguments, **options):
    return subprocess.run(list(map(str, arguments)), check=True, capture_output=True, text=True, **options).stdout


def wheel(folder):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(_):
    if not (ROOT / ".git").exists():
        pytest.skip("This copy is no git checkout.")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("origin", [wheel, git_url])
def test_the_installed_package_runs(tmp_path, origin):
    target = tmp_path / "installed"
    pip = (sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-index", "--no-compile")
    call(*pip, "--target", target, origin(tmp_path))
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target), "PYTHONUTF8": "1"}, "encoding": "utf-8"}
    assert call(sys.executable, "-c", "import gridrel; print(gridrel.__file__)", **away).startswith(str(target))
    command = target / "bin" / "gridrel"
    call(command, "new", "rbts-bus2", "-o", "bus2.yaml", **away)
    assert "0.2482" in call(command, "assess", "bus2.yaml", **away)
    assert "0,2482" in call(command, "assess", "bus2.yaml", "--lang", "ru", **away)
