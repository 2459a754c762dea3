"""The three loops that cost time, compiled by numba. Each must match a plain reference in the tests."""
