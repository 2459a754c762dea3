"""The Live page: signals as they arrive, stored recordings, and biofeedback."""
