"""The one error that the mathematics raises for input it cannot honour."""


class QuantError(ValueError):
    """A refusal with a stable `code`, a message naming cause and remedy, and the `field` at fault if there is one."""

    def __init__(self, code: str, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.field = field
