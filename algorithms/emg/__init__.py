"""Surface EMG over the gait cycle: envelopes, pattern scores and synergies."""
