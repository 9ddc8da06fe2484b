"""The ways in which one download fails. Each message is a cause, to follow a file's name."""

from bankrisk_dagster.errors import BankriskError


class FetchError(BankriskError):
    """One file could not be fetched."""


class NotPublished(FetchError):
    """The service works and has no such file, or none with data in it."""


class WrongContent(FetchError):
    """What came is not the file asked for."""


class Refused(FetchError):
    """The service does not want this client, so it is not asked again."""


class Transient(FetchError):
    """Another try may succeed."""

    def __init__(self, cause: str, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after
