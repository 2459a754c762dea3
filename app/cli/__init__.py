"""The `gaitside` command; one module for each group of subcommands."""
