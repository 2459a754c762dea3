"""The Gaitside application: record, services, reports, window and command line."""

__version__ = "0.1.0"
