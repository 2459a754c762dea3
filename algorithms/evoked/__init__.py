"""Somatosensory evoked potentials, and their paired-pulse inhibition."""
