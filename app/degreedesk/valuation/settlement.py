"""An index as it fell."""

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.observations.calendar import date_range
from degreedesk.schemas.contracts.index import IndexQuery, IndexValueOut, SpanOut
from degreedesk.valuation.days import Days
from degreedesk.valuation.market import StationData
from degreedesk.valuation.objection import as_warnings, refuse
from degreedesk.valuation.terms.fill import observed_days
from degreedesk.valuation.terms.indices import convention_objections, in_full, to_index
from degreedesk.valuation.warnings.terms import utc_day_warnings


def observed_index(query: IndexQuery, station: StationData) -> IndexValueOut:
    index, held = to_index(query, query.preset), station.daily_values(query.element, query.daily_mean)
    refuse(objections := list(convention_objections(query, index, held.daily_mean)))
    if index.end > (last := held.last_day):
        detail = (
            f"The period runs to {index.end}, and the station has not reported the days after {last}. They are never "
            "filled. Upload them, or quote the contract, which models them."
        )
        raise Refusal(ErrorCode.MISSING_DAYS, detail, "fill" if query.fill else "end")
    series = held.readings.in_unit(index.unit, query.resolution)
    observed = observed_days(series, index.start, index.end, query.fill, last, "fill", index.element, held.doubted)
    value = float(index.value(observed.celsius))
    spans, days = index.reducer.deciding_days(index.daily(observed.celsius), value), date_range(index.start, index.end)
    return IndexValueOut(
        value=value,
        reached=spans and [SpanOut(start=days[first].item(), end=days[stop - 1].item()) for first, stop in spans],
        station_id=station.id,
        revision=station.revision,
        terms=in_full(query, index, held.daily_mean),
        resolution=query.resolution or held.readings.resolution_on(index.end),
        days=index.days,
        daily=Days.observed(index, observed).rows(index.start),
        warnings=[
            *observed.warnings,
            *utc_day_warnings(held.utc_days, index.start, index.end),
            *as_warnings(objections),
        ],
    )
