"""The text that `show`, `explain` and `run` print."""
