"""An index as it fell."""

from app.contracts.fill import observed_days
from app.contracts.index_schemas import IndexQuery, IndexValueOut
from app.contracts.indices import base_notices, in_full, observed_rows, to_index
from app.valuation.market import StationData


def observed_index(query: IndexQuery, station: StationData) -> IndexValueOut:
    index, means = to_index(query, query.preset), station.daily_means(query.daily_mean)
    series = means.readings.in_unit(index.unit, query.resolution)
    observed = observed_days(series, index.start, index.end, query.fill, max(series.end, index.end), "fill")
    return IndexValueOut.model_validate(
        {
            "value": index.value(observed.celsius),
            "station_id": station.id,
            "revision": station.revision,
            "terms": in_full(query, index, means.daily_mean),
            "resolution": query.resolution or means.readings.resolution_on(index.end),
            "days": index.days,
            "daily": observed_rows(index, observed),
            "warnings": [*observed.notices, *base_notices(index)],
        }
    )
