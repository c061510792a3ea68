"""What a scenario's interventions achieve, against the same scenario without them."""

from dataclasses import dataclass

from fracdash.core.analysis.outcomes import Outcomes, outcomes
from fracdash.core.scenario import Scenario
from fracdash.core.simulation import Run


@dataclass(frozen=True)
class Effect:
    """On one flow, over the horizon. What is only delayed past the horizon counts as averted."""

    actual: Outcomes
    without: Outcomes
    resolved: bool
    """Whether the totals differ by more than the solver's error."""

    @property
    def averted(self) -> float:
        """Negative where the interventions add to the flow."""
        return self.without.total - self.actual.total

    @property
    def share(self) -> float | None:
        """Of the total without the interventions, if there is any."""
        return self.averted / self.without.total if self.without.total > 0 else None


def intervenes(scenario: Scenario) -> bool:
    """Whether any intervention begins within the horizon."""
    return any(change.day <= scenario.days for change in scenario.interventions)


def without_interventions(scenario: Scenario) -> Scenario:
    """The plan for a fit goes too, since it may name their factors."""
    return scenario.replace(interventions=(), fit={})


def effect(actual: Run, without: Run, flow: str) -> Effect:
    found = outcomes(actual, flow), outcomes(without, flow)
    # Each day's value may be off by `error` times the column's peak.
    doubt = (len(actual.days) - 1) * (actual.error * found[0].peak + without.error * found[1].peak)
    return Effect(*found, resolved=abs(found[1].total - found[0].total) > doubt)
