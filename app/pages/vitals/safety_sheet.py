"""The safety sheet, which the visit report prints too."""

from app.reports.safety_sheet import event_words, safety_sheet

__all__ = ["event_words", "safety_sheet"]
