"""Views of the bedside measurements."""
