"""Why a place cannot be refined."""


class CannotRefine(Exception):
    """The message completes the sentence "It was not refined, because ...", and has no full stop."""
