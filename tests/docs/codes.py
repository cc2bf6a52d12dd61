"""Makes docs/contracts/codes.md from the enums: `python -m tests.docs.codes`."""

from benchmarks.processes import ROOT
from degreedesk.errors import ErrorCode
from degreedesk.warnings import WarningCode

PAGE = ROOT / "docs/contracts/codes.md"


def tables():
    yield from ["## Warnings", "", "| `code` | `severity` | Meaning |", "|---|---|---|"]
    yield from (f"| `{code}` | {code.severity} | {code.meaning} |" for code in sorted(WarningCode))
    yield from ["", "## Errors", "", "| `code` | Status | Meaning |", "|---|---|---|"]
    yield from (f"| `{code}` | {code.status} | {code.meaning} |" for code in ErrorCode)


def page():
    return PAGE.read_text().partition("## Warnings\n")[0] + "\n".join(tables()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
