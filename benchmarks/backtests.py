"""The bundled studies' back-test scores, at the default settings, as a Markdown table."""

import fracdash
from fracdash.core.inference.backtest import FORECASTERS
from fracdash.io import bundled

if __name__ == "__main__":
    print("| Study | Days ahead | Forecaster | WIS | Absolute error | In 50% | In 95% |")
    print("| --- " * 7 + "|")
    for study in bundled.studies():
        result = fracdash.backtest(study.name)
        head = f"| {study.title} | {result.ahead} "
        for name, s in result.scores.items():
            print(
                f"{head}| {FORECASTERS[name]} | {s['wis']:,.1f} | {s['absolute_error']:,.1f} "
                f"| {s['coverage_50']:.0%} | {s['coverage_95']:.0%} |",
                flush=True,
            )
            head = "| | "
