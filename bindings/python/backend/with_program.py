"""maturin's build backend, which also puts the `skyproof` program into the wheel.

The program starts its own executable as a child, so an entry point in Python cannot stand for it.
"""

import argparse
import json
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import (  # noqa: F401
    build_editable,
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

# maturin adds a folder of this name to the wheel.
DATA = Path("skyproof._native.data")


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    program = build_program(maturin.get_maturin_pep517_args(config_settings))
    scripts = DATA / "scripts"
    scripts.mkdir(parents=True, exist_ok=True)
    try:
        shutil.copy(program, scripts)
        return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))
    finally:
        shutil.rmtree(DATA)


def build_program(maturin_arguments: list[str]) -> str:
    """Builds it as maturin will build the extension, and gives its path."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    parser.add_argument("--target")
    chosen, _ = parser.parse_known_args(maturin_arguments)

    if not shutil.which("cargo"):
        raise SystemExit("error: building skyproof needs Rust; see https://rustup.rs")
    command = ["cargo", "build", "--locked", "--bin", "skyproof", "--profile", chosen.profile]
    command += ["--package", "skyproof", "--package", "skyproof-python"]
    command += ["--features", "skyproof-python/program"]
    command += ["--message-format", "json-render-diagnostics"]
    if chosen.target:
        command += ["--target", chosen.target]
    built = subprocess.run(command, stdout=subprocess.PIPE, check=True)
    paths = [json.loads(line).get("executable") for line in built.stdout.splitlines()]
    return str(next(path for path in paths if path))
