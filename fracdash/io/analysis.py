"""A scenario's analysis as JSON-ready values, for `fracdash analyze` and `fracdash.analyze`."""

from fracdash.core.analysis.reproduction import basic_reproduction
from fracdash.core.scenario import Scenario
from fracdash.io.plain import Json


def analysis_result(scenario: Scenario) -> Json:
    r0 = basic_reproduction(scenario)
    return {"r0": r0.value, "warnings": [text for text in (r0.reason, r0.caveat) if text]}
