"""Rewrite the presets whose values come from the product's own fit. Run by `make refit`.

STUDY-refit is fitted from STUDY as published.
"""

import json
from pathlib import Path
from typing import Any

import fracdash
from fracdash.io import bundled

PRESETS = Path(__file__).parents[1] / "data" / "presets"
DIGITS = 6


def fitted_settings(source: str) -> dict[str, Any]:
    """The fit of a preset, as the settings that override it."""
    fit = fracdash.fit(source)
    print(f"{source}: RMSE {fit.rmse:.6g}")
    rounded = {name: float(f"{value:.{DIGITS}g}") for name, value in fit.estimates.items()}
    before, after = fracdash.load(source).to_dict(), fit.scenario.with_values(rounded).to_dict()
    for section in ("parameters", "initial"):
        before[section] = {}
        after[section] = {name: rounded[name] for name in after[section] if name in rounded}
    return {key: value for key, value in after.items() if value != before[key]}


def write(name: str, settings: dict[str, Any]) -> None:
    text = json.dumps(settings, indent=2, ensure_ascii=False) + "\n"
    (PRESETS / f"{name}.json").write_text(text, encoding="utf-8")


def main() -> None:
    for study in bundled.studies():
        head = {"preset": study.name, "name": f"{fracdash.load(study.name).name}, refitted"}
        write(f"{study.name}-refit", head | fitted_settings(study.name))


if __name__ == "__main__":
    main()
