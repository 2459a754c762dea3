"""Clinical rules and measures."""
