"""Readers and writers of recording files; `importing.read_recording` is the way in."""
