"""How much one forecast may hold, within the limits of any upload."""

from degreedesk.errors import ErrorCode, Refusal

MAX_MEMBERS = 200
# Counting the day of issue.
MAX_LEAD_DAYS = 366
# Of one series in a provider's file: over a year by the quarter of an hour.
MAX_STEPS = 50_000
MAX_XML_MARKS = 1_000_000


def check_members(count: int) -> None:
    if count > MAX_MEMBERS:
        detail = f"The forecast has {count:,} members, and the limit is {MAX_MEMBERS}. Send fewer, or their mean."
        raise Refusal(ErrorCode.TOO_MANY_MEMBERS, detail)
