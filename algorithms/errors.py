"""Errors whose message is written for the user: the cause, then the remedy."""


class GaitsideError(Exception):
    """Shown as it is, in the window or as one line on the command line."""


class BadInput(GaitsideError, ValueError):
    """A file, an option or an entry that cannot be accepted."""


class UnusableSignal(GaitsideError):
    """The signals do not support the number that was asked for."""
