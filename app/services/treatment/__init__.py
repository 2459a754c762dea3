"""Does treatment work: questions put to a cohort or a table, and their answers."""
