"""How the importers tell of what they meet."""

from collections.abc import Callable

Say = Callable[[str], None]


class InputError(ValueError):
    """A fault in what the user gave."""
