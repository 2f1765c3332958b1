"""One module a command: `add_arguments(parser)`, and `execute(arguments)` for the exit code."""
