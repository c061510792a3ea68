"""What the Model tab asks for."""

from fracdash.core.analysis.claims import Finding
from fracdash.core.errors import InputError
from fracdash.core.model import Model, parse_model
from fracdash.core.scenario import Scenario
from fracdash.io import bundled, scenarios
from fracdash.io.memory import study_findings
from fracdash.service.cache import cached


def read(text: object) -> Model:
    """From the editor. An unchanged copy is the bundled model, which a link can give by name."""
    if not isinstance(text, str):
        raise InputError("The model must be text.", "model")
    model = parse_model(text)
    return next(
        (each for each in map(bundled.model, bundled.model_names()) if each == model), model
    )


def published(study: str) -> Scenario:
    return cached("published", study, lambda: scenarios.from_dict({"preset": study}))


def findings(study: str) -> list[Finding]:
    return cached("findings", study, lambda: study_findings(study))
