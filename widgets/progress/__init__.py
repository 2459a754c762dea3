"""Views of scores over visits, and the stopwatch."""
