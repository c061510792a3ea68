"""The expected figures were computed with a solver other than this project's."""

from dataclasses import replace
from functools import cache

import pytest

import fracdash
from fracdash.core.analysis.claims import finding
from fracdash.io import bundled
from fracdash.io.memory import study_findings

findings = cache(study_findings)


def only(study, measure, of=""):
    [found] = [f for f in findings(study) if (f.claim.measure, f.claim.of) == (measure, of)]
    return found


@pytest.mark.parametrize(
    ("study", "measure", "of", "stated", "computed", "precision", "agrees"),
    [
        ("indonesia-2021", "r0", "", 47_663, 43_738.17, 1e-6, False),
        ("indonesia-2021", "total", "cases", 289_376, 950_000, 1e-2, False),
        ("indonesia-2021", "peak-day", "I", 300, 304, 0, True),
        ("indonesia-2021", "peak", "I", 800_000, 928_707, 1e-4, False),
        ("pakistan-2020", "r0", "", None, 0.794619, 1e-6, None),
        ("pakistan-2020", "total", "cases", 64_835, 125_000, 1e-2, False),
        ("wuhan-2020", "r0", "", None, 2.691478, 1e-6, None),
        ("boarding-school-1978", "r0", "", None, 1.66 * 2.2, 1e-3, None),
    ],
)
def test_a_claim_stands_beside_its_figure(study, measure, of, stated, computed, precision, agrees):
    found = only(study, measure, of)
    assert found.stated == pytest.approx(stated, abs=0.5)
    assert list(found.values.values()) == [pytest.approx(computed, rel=precision)]
    assert found.agrees is agrees


def test_a_scheme_that_diverges_does_not_agree():
    found = only("wuhan-2020", "scheme-error", "adams-bashforth")
    assert (found.values, found.agrees) == ({0.75: None}, False)


def test_reports_are_measured_as_the_model_is():
    assert only("boarding-school-1978", "peak", "I").stated == 298
    assert only("boarding-school-1978", "peak-day", "I").stated == 6


def test_a_trend_is_judged_over_the_paper_s_orders():
    slower, lower = only("wuhan-2020", "value", "S"), only("wuhan-2020", "value", "E")
    assert list(slower.values) == [1, 0.95, 0.9, 0.85, 0.75]
    assert (slower.agrees, lower.agrees) == (False, True)


def test_a_verdict_follows_the_computation():
    claim = only("pakistan-2020", "peak-day", "E").claim
    published = fracdash.load("pakistan-2020")
    assert finding(claim, published, ()).agrees is False
    assert finding(replace(claim, stated=2), published, ()).agrees is True


@pytest.mark.parametrize("study", bundled.studies(), ids=lambda study: study.name)
def test_every_study_has_claims_and_a_source_for_each_value(study):
    assert len(findings(study.name)) >= 3
    assert set(study.sources) == set(fracdash.load(study.name).parameters)
