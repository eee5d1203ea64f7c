"""The command as a shell sees it, and the examples of its manual page."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import finseries as fs

COMMAND = [sys.executable, "-m", "finseries"]
PAGE = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")


def blocks(language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.M | re.S))


def commands(text):
    lines = text.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.strip()]


def test_a_pipe_in_and_out_under_an_ascii_locale():
    done = subprocess.run(
        [*COMMAND, "forecast", "-", "--panel", "-m", "naive", "-H", "1"],
        input="year;Café\n2021;1\n2022;3\n2023;2,5\n".encode("utf-16"),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.decode().splitlines()[1].startswith("Café,2024,1,2.5,")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX pipes")
def test_a_reader_that_stops_early_gets_no_traceback(prices, tmp_path):
    prices.to_csv(tmp_path / "oil.csv")
    command = [*COMMAND, "forecast", tmp_path / "oil.csv", "-q", "-m", "naive", "-H", "5000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"date,horizon,mean")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_the_version(finseries):
    assert finseries("--version") == (0, f"finseries {fs.__version__}\n", "")


@pytest.mark.parametrize("command", ["forecast", "report"])
def test_the_manual_has_every_option_of_the_help(finseries, command):
    done = finseries(f"{command} --help")
    assert (done.code, "exit codes" in done.out) == (0, True)
    flags = set(re.findall(r"^  (?:-\w\b.*?, )??(--[a-z-]+)", done.out, re.M))
    assert len(flags) > 20
    assert {flag for flag in flags if f"`{flag}" not in PAGE} == set()


@pytest.mark.parametrize("words", commands(blocks("sh")), ids=" ".join)
def test_the_examples_of_the_manual(finseries, words):
    exec(blocks("python"), {})
    done = finseries("", *words)
    assert done.code == 0, done.err
