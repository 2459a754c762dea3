"""Views of signals as they arrive, and of the same signals once stored."""
