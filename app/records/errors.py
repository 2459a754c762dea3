"""What can go wrong with a record, beyond bad input."""

from algorithms.errors import GaitsideError


class RecordError(GaitsideError):
    """The record could not be opened, read or written."""


class DamagedRecord(RecordError):
    """Restoring a backup is the remedy."""


class InUse(RecordError):
    """Another copy of the program holds what is needed."""


class AccessDenied(RecordError):
    """A wrong password, or an account that may not do this."""
