"""What the page is told when something is not done."""


class RefusalError(Exception):
    """Its text is shown to the user as it stands."""

    def __init__(self, message: str, status: int = 400) -> None:
        super().__init__(message)
        self.status = status
