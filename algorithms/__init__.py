"""Pure computation: no Qt, no files, no database."""
