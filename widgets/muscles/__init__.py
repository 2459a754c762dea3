"""Views of a muscle analysis. Its charts paint on a widget and in a report alike."""
