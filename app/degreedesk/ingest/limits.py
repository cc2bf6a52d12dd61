"""How much one upload may hold. Its size as sent is a setting."""

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.allowance import checkpoint

MIB = 2**20
MAX_UNPACKED_BYTES = 128 * MIB
MAX_JSON_BYTES = 16 * MIB
MAX_ROWS = 2_000_000
MAX_FILES = 500
MAX_LINE_CHARACTERS = 32_768
MAX_WORKBOOK_CELLS = 5_000_000


def too_large(what: str) -> Refusal:
    return Refusal(ErrorCode.UPLOAD_TOO_LARGE, f"{what}. Split it, or cut it down to one station's temperatures.")


class Allowance:
    """A limit that all the files of an upload share."""

    def __init__(self, limit: int, of: str) -> None:
        self.left = limit
        self._refusal = f"The upload holds more than {limit:,} {of}"

    def spend(self, amount: int) -> None:
        checkpoint()
        self.check(amount)
        self.left -= amount

    def check(self, at_least: int) -> None:
        """Refuses early what is sure to be too much."""
        if at_least > self.left:
            raise too_large(self._refusal)


class Budget:
    def __init__(self) -> None:
        self.bytes = Allowance(MAX_UNPACKED_BYTES, "bytes when unpacked")
        self.rows = Allowance(MAX_ROWS, "rows")
        self.files = Allowance(MAX_FILES, "files and sheets")
        self.cells = Allowance(MAX_WORKBOOK_CELLS, "workbook cells")
