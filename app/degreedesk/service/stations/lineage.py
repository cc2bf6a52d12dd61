"""Which of a station's changes still stand, once some have been taken back."""

from collections.abc import Iterable

from sqlalchemy import select
from sqlalchemy.orm import Session

from degreedesk.schemas.stations.stations import Action, DataStatus
from degreedesk.service.stations.tables import Revision, Station


class Lineage:
    """`reversals` are the restores and undos, oldest first: each one's number, action and target."""

    def __init__(self, latest: int, reversals: Iterable[tuple[int, str, int]]) -> None:
        self._latest = latest
        self._at_reversal = {0: 0}
        for number, action, target in reversals:
            is_restore = action == Action.RESTORE
            self._at_reversal[number] = self._held(target) if is_restore else self._held(number - 1) & ~(1 << target)

    @classmethod
    def of(cls, session: Session, station_id: str) -> "Lineage":
        reversals = (
            select(Revision.revision, Revision.action, Revision.target)
            .where(Revision.station_id == station_id, Revision.target.is_not(None))
            .order_by(Revision.revision)
        )
        latest = session.scalar(select(Station.revision).where(Station.id == station_id))
        return cls(
            latest or 0, [(number, action, target or 0) for number, action, target in session.execute(reversals)]
        )

    @property
    def undone(self) -> list[int]:
        """The uploads, removals and confirmations that the station no longer holds."""
        now = self._held(self._latest)
        return [each for each in range(1, self._latest + 1) if not (now >> each & 1 or each in self._at_reversal)]

    def undone_beneath(self, revision: int) -> list[int]:
        """Those of them that this revision was laid over, or that they were, the latest first."""
        found, held = [], self._held(revision - 1)
        for each in reversed(self.undone):
            if held >> each & 1:
                found.append(each)
                held |= self._held(each - 1)
        return found

    def status_of(self, revision: int) -> DataStatus:
        then, now = self._held(revision), self._held(self._latest)
        return DataStatus.UNDONE if then & ~now else DataStatus.OLDER if then != now else DataStatus.CURRENT

    def _held(self, revision: int) -> int:
        """The changes that it holds, as a bit for each one's number."""
        last = max(number for number in self._at_reversal if number <= revision)
        return self._at_reversal[last] | (2 << revision) - (2 << last)
