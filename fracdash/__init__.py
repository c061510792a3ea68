"""Fractional-order epidemic models: solve, analyse and fit them."""
