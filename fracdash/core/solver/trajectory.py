"""A solution between its mesh points: one polynomial a step."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from fracdash.core.arrays import Array
from fracdash.core.solver.problem import Segment
from fracdash.core.solver.rule import Basis

_DENSE_UP_TO = 30_000  # Entries. Below this a sparse matrix costs more to build than it saves.


@dataclass(frozen=True)
class Piece:
    """The solution over one segment. `values` has shape (batch, steps, nodes, columns).

    `steps` holds the steps' lengths.
    """

    segment: Segment
    steps: Array
    basis: Basis
    values: Array

    @cached_property
    def edges(self) -> Array:
        """From the segment's start: steps after a jump can be below an absolute time's rounding."""
        return np.append(0.0, np.cumsum(self.steps))

    @property
    def node_times(self) -> Array:
        local = self.edges[:-1, None] + self.steps[:, None] * self.basis.nodes
        return self.segment.start + local.ravel()

    @property
    def node_values(self) -> Array:
        """Shape (batch, node_times, columns)."""
        return self.values.reshape(len(self.values), -1, self.values.shape[-1])

    def at(self, times: Array) -> Array:
        """Shape (batch, times, columns)."""
        local = times - self.segment.start
        steps, origin, width = self._locate(local)
        weights = self.basis.at((local - origin) / width)
        weights[local == origin] = 0.0
        # As changes from each step's start, so that a constant, and the start itself, stay exact.
        changes = _combine(
            self.values - self.values[:, :, :1], weights, steps, np.arange(len(times) + 1)
        )
        return self.values[:, steps, 0] + changes

    def integrals(self, times: Array) -> Array:
        """Ordinary integrals between consecutive times, over the part that is in this piece.

        They are summed part by part: differences of a running total would lose small ones.
        """
        local = np.clip(times - self.segment.start, 0, self.edges[-1])
        cuts = np.union1d(local, self.edges[(self.edges > local[0]) & (self.edges < local[-1])])
        if len(cuts) < 2:
            return np.zeros((len(self.values), len(times) - 1, self.values.shape[-1]))
        steps, origin, width = self._locate(cuts[:-1])
        weights = self.basis.integrals((cuts[:-1] - origin) / width, (cuts[1:] - origin) / width)
        return _combine(self.values, width[:, None] * weights, steps, np.searchsorted(cuts, local))

    def _locate(self, local: Array) -> tuple[NDArray[np.intp], Array, Array]:
        steps = np.searchsorted(self.edges[1:-1], local, side="right")
        width = self.steps[steps]
        return steps, self.edges[steps], np.where(width > 0, width, 1.0)


def _combine(
    values: Array, weights: Array, steps: NDArray[np.intp], rows: NDArray[np.intp]
) -> Array:
    """Row r sums weights[k] · values[steps[k]] over k from rows[r] up to rows[r + 1]."""
    batch, count, nodes, columns = values.shape
    indices = steps[:, None] * nodes + np.arange(nodes)
    shape = (len(rows) - 1, count * nodes)
    if shape[0] * shape[1] <= _DENSE_UP_TO:
        cells = np.repeat(np.arange(shape[0]) * shape[1], np.diff(rows))[:, None] + indices
        dense = np.bincount(cells.ravel(), weights.ravel(), shape[0] * shape[1]).reshape(shape)
        return dense @ values.reshape(batch, count * nodes, columns)
    matrix = csr_array((weights.ravel(), indices.ravel(), rows * nodes), shape=shape)
    flat = values.transpose(1, 2, 0, 3).reshape(count * nodes, batch * columns)
    return (matrix @ flat).reshape(len(rows) - 1, batch, columns).transpose(1, 0, 2)


def sample(pieces: list[Piece], times: Array) -> Array:
    """The solution at `times`. Where a segment starts, that is the value after its jump."""
    if len(pieces) == 1:
        return pieces[0].at(times)
    starts = np.searchsorted(times, [piece.segment.start for piece in pieces[1:]])
    parts = zip(pieces, np.split(times, starts), strict=True)
    return np.concatenate([piece.at(own) for piece, own in parts], axis=1)
