"""What drives the gait patterns (Namikawa and others 2024, section 2.5)."""
