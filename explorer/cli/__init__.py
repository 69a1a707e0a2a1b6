"""The `overica` command, one module a subcommand."""
