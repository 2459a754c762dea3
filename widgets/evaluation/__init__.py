"""The views of a gait evaluation."""
