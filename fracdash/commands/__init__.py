"""The command line's verbs. Each module has `register(subparsers)`, which sets its `run`."""
