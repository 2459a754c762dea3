"""A cursor driven by EMG, and the Fitts'-law test that measures it."""
