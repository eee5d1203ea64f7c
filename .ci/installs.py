"""Installs finseries as a user would, outside the checkout, and runs the main job.

Usage: python .ci/installs.py CHECK...   (oldest, newest, plain, sdist or git)
"""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST = ["numpy==1.26.*", "pandas==2.1.*"]
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
SHARED_TARGET = {"CARGO_TARGET_DIR": str(ROOT / "target")}


def run(*command, folder, **variables):
    subprocess.run(command, cwd=folder, env=CLEAN | variables, check=True)


def git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=ROOT, text=True).splitlines()


def built(pattern):
    found = list((ROOT / "dist").glob(pattern))
    if len(found) != 1:
        sys.exit(f"dist/ must hold one {pattern}, and has {len(found)}; run `make wheel`")
    return found[0]


def environment(folder):
    """The folder of a new environment's programs."""
    venv.create(folder / "venv", with_pip=True)
    return folder / "venv" / ("Scripts" if os.name == "nt" else "bin")


def install(programs, *requirements, **variables):
    pip = [programs / "python", "-m", "pip", "--disable-pip-version-check"]
    run(*pip, "install", "--quiet", *requirements, folder=programs, **variables)


def main_job(programs, folder, *arguments):
    job = shutil.copy(ROOT / ".ci" / "main_job.py", folder)
    run(programs / "python", job, *arguments, folder=folder, PATH=str(programs))


def from_wheel(folder, *pins, extras=""):
    wheel = built("finseries-*-abi3-*manylinux*.whl" if sys.platform == "linux" else "*-abi3-*.whl")
    programs = environment(folder)
    install(programs, "--only-binary=:all:", wheel, *pins, PATH=str(programs))
    main_job(programs, folder)
    if extras:
        install(programs, "--only-binary=:all:", f"{wheel}[{extras}]", PATH=str(programs))
        main_job(programs, folder, "extras")


def oldest(folder):
    from_wheel(folder, *OLDEST)


def newest(folder):
    from_wheel(folder, extras="plot,excel,parquet")


def sdist(folder):
    """Every source file is there, and the crates compile from them against the lock file."""
    shutil.unpack_archive(built("finseries-*.tar.gz"), folder)
    (source,) = folder.iterdir()
    needed = git("ls-files", "python", "rust/*.rs", "*Cargo.*", "pyproject.toml", "LICENSE")
    if absent := [name for name in needed if not (source / name).is_file()]:
        sys.exit(f"the sdist lacks {', '.join(absent)}")
    # Cargo goes by the time of a file, and those in an sdist are old.
    for path in source.rglob("*.rs"):
        path.touch()
    run("cargo", "check", "--locked", folder=source, PYO3_PYTHON=sys.executable, **SHARED_TARGET)


def from_git(folder):
    # Builds of the checkout may reuse this one only if they have the same sources.
    is_committed = not git("status", "--porcelain", "rust", "Cargo.toml", "Cargo.lock")
    programs = environment(folder)
    url = f"git+{ROOT.as_uri()}@{git('rev-parse', 'HEAD')[0]}"
    install(programs, url, **(SHARED_TARGET if is_committed else {}))
    main_job(programs, folder)


CHECKS = {"oldest": oldest, "newest": newest, "plain": from_wheel, "sdist": sdist, "git": from_git}

if __name__ == "__main__":
    if not sys.argv[1:] or set(sys.argv[1:]) - set(CHECKS):
        sys.exit(__doc__)
    for name in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            CHECKS[name](Path(scratch))
        print(f"install check {name}: passed", flush=True)
