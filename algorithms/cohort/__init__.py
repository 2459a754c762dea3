"""Analyses of groups of patients."""
