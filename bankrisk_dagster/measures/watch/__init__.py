"""The watch list: the banks that most need a look."""
