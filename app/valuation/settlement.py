"""An index as it fell."""

from app.contracts.fill import observed_days
from app.contracts.index_schemas import IndexQuery, IndexValueOut
from app.contracts.indices import convention_objections, in_full, observed_rows, reached_spans, to_index
from app.contracts.objection import as_notices, refuse
from app.errors import InvalidError
from app.valuation.market import StationData
from app.valuation.utc_days import utc_day_notices


def observed_index(query: IndexQuery, station: StationData) -> IndexValueOut:
    index, held = to_index(query, query.preset), station.daily_values(query.element, query.daily_mean)
    refuse(objections := list(convention_objections(query, index, held.daily_mean)))
    if index.end > (last := held.last_day):
        detail = (
            f"The period runs to {index.end}, and the station has not reported the days after {last}. They are never "
            "filled. Upload them, or quote the contract, which models them."
        )
        raise InvalidError("missing_days", detail, "fill" if query.fill else "end")
    series = held.readings.in_unit(index.unit, query.resolution)
    observed = observed_days(series, index.start, index.end, query.fill, last, "fill", index.element, held.doubted)
    return IndexValueOut.model_validate(
        {
            "value": index.value(observed.celsius),
            "reached": reached_spans(index, observed.celsius),
            "station_id": station.id,
            "revision": station.revision,
            "terms": in_full(query, index, held.daily_mean),
            "resolution": query.resolution or held.readings.resolution_on(index.end),
            "days": index.days,
            "daily": observed_rows(index, observed),
            "warnings": [
                *observed.notices,
                *utc_day_notices(held.utc_days, index.start, index.end),
                *as_notices(objections),
            ],
        }
    )
