"""What a file leaves open. The window asks the question; the command line prints the message."""

from collections.abc import Mapping
from enum import StrEnum
from types import MappingProxyType

from algorithms.errors import BadInput


class Topic(StrEnum):
    DECIMAL_MARK = "decimal_mark"
    DATE_ORDER = "date_order"
    TIME_UNIT = "time_unit"
    RATE = "rate"
    """Has no choices: it is answered with `rate_hz`."""
    SHEET = "sheet"


Answers = Mapping[str, str]
"""For each topic, the key of the choice that was made. An answer never overrules what a file settles."""

NO_ANSWERS: Answers = MappingProxyType({})


class Ambiguous(BadInput):
    """Read the file again with `answers={error.topic: key}`, where the key is one of `error.choices`."""

    def __init__(self, message: str, topic: Topic, question: str, choices: Mapping[str, str]) -> None:
        super().__init__(message)
        self.topic = topic
        self.question = question
        self.choices = dict(choices)
        """The wording of each possible answer, by its key."""

    def __reduce__(self) -> tuple[type["Ambiguous"], tuple[str, Topic, str, dict[str, str]]]:
        return type(self), (str(self), self.topic, self.question, self.choices)
