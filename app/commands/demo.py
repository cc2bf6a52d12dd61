"""A simulated station and a parameter set fitted on it, so that the first request has something to price."""

from datetime import date

from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session

from app.calibrations.schemas import CalibrationIn
from app.calibrations.service import calibrate_station
from app.calibrations.tables import ParameterSetRow
from app.quant.models.paper import PARIS
from app.quant.pricing.monte_carlo.series import simulate_series
from app.stations.record import Record
from app.stations.service import lock_station, store_observations
from app.stations.tables import Station

STATION_ID = "stn_demo"
PARAMETER_SET_ID = "par_demo"
LAST_DAY = date(2026, 11, 30)
_NAME = "Demo (simulated Paris, not real observations)"


def install_demo(session: Session) -> None:
    """Add whatever part of the demo is missing. Of simultaneous calls one does the work, and the others wait for it."""
    dialect = sqlite if session.get_bind().dialect.name == "sqlite" else postgresql
    session.execute(dialect.insert(Station).values(id=STATION_ID, name=_NAME).on_conflict_do_nothing())
    if lock_station(session, STATION_ID).revision == 0:
        series = simulate_series(PARIS, PARIS.origin, LAST_DAY, seed=2)
        store_observations(session, STATION_ID, Record.of(series.start, tavg=series.values.round(1)))
    if session.get(ParameterSetRow, PARAMETER_SET_ID) is None:
        # The first revision is the simulation, whatever has been uploaded over it since.
        calibrate_station(session, CalibrationIn(station_id=STATION_ID, revision=1), PARAMETER_SET_ID)
