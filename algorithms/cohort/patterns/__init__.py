"""Gait patterns in a cohort (Namikawa and others 2024, sections 2.2 to 2.4)."""
