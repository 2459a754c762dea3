"""Views of group analyses."""
