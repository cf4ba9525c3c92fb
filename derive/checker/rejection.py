"""The one way in which a check fails."""


class Rejected(Exception):
    """The certificate does not prove what it states."""


def demand(holds: object, failure: str) -> None:
    if not holds:
        raise Rejected(failure)
