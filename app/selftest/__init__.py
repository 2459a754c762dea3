"""Checks that an installed Gaitside works, on simulated data in a temporary folder."""
