"""The wheel, away from the checkout."""

import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[2]
PROGRAM = """
import fracdash, fracdash.web
print(fracdash.__file__)
print(round(fracdash.analyze("wuhan-2020").r0, 6))
client = fracdash.web.create_app().server.test_client()
print(*(client.get(path).status_code for path in ("/", "/_dash-layout", "/assets/10-state.js")))
"""


def test_it_runs_from_any_folder_with_its_assets_and_data(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path)
    result = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=tmp_path, capture_output=True, text=True
    )
    expected = [str(tmp_path / "fracdash" / "__init__.py"), "2.691478", "200 200 200"]
    assert result.stdout.splitlines() == expected, result.stderr
