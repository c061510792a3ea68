"""The manual's examples run, and its links lead somewhere.

The lesson in guide.md is checked in tests/lessons, and the tab in architecture.md in tests/web.
"""

import json
import os
import re
import shutil
import subprocess
import sysconfig
import tomllib
from pathlib import Path

import pytest

import fracdash
from fracdash.core.analysis.claims import Claim, finding
from fracdash.core.model import parse_model

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
CASES = "Date,Country,New_cases\n2021-06-01,Indonesia,5\n2021-06-01,Peru,9\n"
CASES += "2021-06-02,Indonesia,7\n2021-06-02,Peru,8\n"


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(language, but=()):
    found = [
        pytest.param(code, id=page.name)
        for page in PAGES
        for fence, code in FENCE.findall(text_of(page))
        if fence == language and page.name not in but
    ]
    assert found, language
    return found


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "cases.csv").write_text(CASES)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("code", examples("python", but=["architecture.md"]))
def test_python_runs(code, folder):
    exec(code, {})


@pytest.mark.skipif(not shutil.which("bash"), reason="Needs bash.")
@pytest.mark.parametrize("code", examples("sh", but=["README.md"]))
def test_commands_run(code, folder):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    command = ["bash", "-e", "-o", "pipefail", "-c", code]
    done = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout, done.stderr


@pytest.mark.parametrize("code", examples("json"))
def test_scenarios_solve(code):
    assert fracdash.simulate(json.loads(code)).converged


@pytest.mark.parametrize("code", examples("toml", but=["guide.md"]))
def test_models_and_claims_are_read(code):
    if claims := tomllib.loads(code).get("claims"):
        found = finding(Claim(**claims[0]), fracdash.load("indonesia-2021"), orders=())
        assert found.agrees is not None
    else:
        assert parse_model(code).infected


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`|\n    .*", "", FENCE.sub("", text_of(page)))
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
