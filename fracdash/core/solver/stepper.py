"""One implicit step: Y = past + W f(Y) at the stages, with W = a + b h^α (weights of I^α)."""

import numpy as np

from fracdash.core.arrays import Array
from fracdash.core.solver.jump import component_sizes, jump
from fracdash.core.solver.memory import Memory
from fracdash.core.solver.problem import Problem, Segment
from fracdash.core.solver.rule import Rule
from fracdash.core.solver.trajectory import Piece


class Stepper:
    """Carries a batch through its segments: `enter`, then `begin`, `correct`, `accept` a step.

    States and slopes have shape (batch, stages, n).
    """

    def __init__(self, problem: Problem, rule: Rule) -> None:
        self.problem = problem
        self.rule = rule
        self._memory = Memory(problem, rule)
        self._present = problem.a[:, None, None] * np.eye(rule.size)
        self._integral = problem.b[:, None, None] * rule.fractional_weights(problem.alpha)
        self._alpha = problem.alpha[:, None, None]
        self._coupled = np.array(problem.coupled, dtype=np.intp)
        self._size = np.ones((1, 1, len(self._coupled)))
        self.state = problem.y0[:, None]
        self._slope = np.zeros_like(self.state)

    def enter(self, segment: Segment) -> None:
        """Start a segment with its jump. The memory carries on."""
        past = self.state[:, 0] - self.problem.a[:, None] * self._slope[:, 0]
        self.segment = segment
        self.state = jump(self.problem, segment, past)[:, None]
        self.elapsed = 0.0
        self.steps: list[float] = []
        self._values = [self.state]

    def begin(self, step: float) -> Array:
        """Set up a step of this length, and return the stages' times."""
        self._step = step
        self._past = self._memory.recall(step)
        self.weights = self._present + step**self._alpha * self._integral
        if self.problem.positive:
            # What has underflowed keeps its last size, or its neighbours' rounding would refill it.
            self._size = component_sizes(self.state.take(self._coupled, axis=2), self._size)
        return self.segment.start + self.elapsed + step * self.rule.stages.nodes

    def correct(self, states: Array, slopes: Array, jacobians: Array) -> tuple[Array, Array]:
        """Solve the step with f linearised about `states`: one Newton iteration.

        Y is rebuilt from the slopes, so whatever f conserves is conserved to rounding.
        """
        coupled, size = self._coupled, self._size
        batch, unknowns = len(states), self.rule.size * len(coupled)
        # Unknowns are in units of their component's size, so that pivoting keeps small ones
        # accurate next to large ones.
        columns = jacobians.take(coupled, axis=3) * size[:, :, None]
        block = columns.take(coupled, axis=2) / -size[..., None]
        matrix = self.weights[:, :, None, :, None] * block.transpose(0, 2, 1, 3)[:, None]
        matrix = matrix.reshape(batch, unknowns * unknowns)
        matrix[:, :: unknowns + 1] += 1
        residual = (self._past + self.weights @ slopes - states).take(coupled, axis=2) / size
        change = np.linalg.solve(
            matrix.reshape(batch, unknowns, unknowns), residual.reshape(batch, unknowns, 1)
        )
        slopes = slopes + (columns @ change.reshape(*residual.shape, 1))[..., 0]
        return self._past + self.weights @ slopes, slopes

    def accept(self, states: Array, slopes: Array) -> None:
        self._memory.record(self._step, slopes)
        self.steps.append(self._step)
        self.elapsed += self._step
        self._values.append(states)
        self.state, self._slope = states[:, -1:], slopes[:, -1:]

    def piece(self) -> Piece:
        """The current segment's solution. One of length 0 holds just the state after its jump."""
        values = np.concatenate(self._values, axis=1)
        size = self.rule.size
        # A step starts from the last stage of the one before.
        nodes = size * np.arange(max(len(self.steps), 1))[:, None] + np.arange(size + 1)
        steps = np.array(self.steps or [0.0])
        return Piece(self.segment, steps, self.rule.dense, values.take(nodes, axis=1, mode="clip"))
