"""The Cohort page: group analyses of the record or of a table."""
