"""Every code that a warning can have, by its source and its severity. A test holds them to the source."""

from enum import StrEnum


class Severity(StrEnum):
    INFO = "info"
    CAUTION = "caution"
    SERIOUS = "serious"


WARNINGS_BY_SOURCE = {
    "uploads of observations and forecasts": {
        Severity.INFO: """
            columns_not_read dates_swapped days_before_issue error_cells excel_dates extremes_unused files_skipped
            footer_skipped option_not_used provider_flags repeated_rows sentinel_values several_runs stamps_moved
            two_digit_years unfinished_days unit_inferred values_corrected
        """,
        Severity.CAUTION: """
            coarse_steps conflicting_hours conflicting_values constant_runs crossed_extremes daily_mean_changed
            doubted_in_file equal_extremes flags_not_read forecast_unusual hourly_data impossible_values incomplete_days
            late_start lost_signs maximum_below_minimum mean_outside_extremes members_missing missing_days
            morning_stamps no_daily_mean reported_mean_unused rows_not_read scale_change season_missing short_rows
            site_changed source_station_changed spikes too_few_members unit_doubtful utc_dates zeros_for_missing
        """,
        Severity.SERIOUS: "other_climate other_station",
    },
    "searches for breaks": {
        Severity.INFO: "date_uncertain period_not_searched short_excursion",
        Severity.CAUTION: """
            break_disputed distant_neighbours drift few_neighbours may_be_drift too_many_steps weak_neighbours
        """,
    },
    "calibrations, and what is priced on them": {
        Severity.INFO: "adjustment_without_effect cls_no_answer volatility_not_identified",
        Severity.CAUTION: """
            adjustment_shifts_window many_gaps outliers rho_clipped short_cover_mismatch short_record spread_mismatch
            unusual_trend utc_dates
        """,
        Severity.SERIOUS: "kappa_at_limit mean_mismatch variance_not_positive",
    },
    "indices, quotes, studies and valuations": {
        Severity.INFO: "already_settled paths_not_needed plain_paths_used premium_missing replay_differs",
        Severity.CAUTION: """
            adjustments_not_applied cold_spell days_filled extreme_days far_from_history few_tail_scenarios
            fitted_after_valuation_date fitted_days_changed forecast_bias_unknown implausible_state limit_below_tick
            long_extrapolation mixed_models no_forecast payout_never_varied rare_payout rare_positions
            risk_beyond_sample several_fits short_common_record short_cover_dependence short_forecast short_history
            skew_mismatch spread_between_stations stale_data stale_forecast strike_out_of_range strike_quantile_missed
            tolerance_not_reached unreported_days utc_dates winter_minimum years_left_out
        """,
        Severity.SERIOUS: """
            adjusted_days_changed book_forecast_differs currency_mismatch daily_mean_mismatch implausible_base
            implausible_forecast period_before_move preset_daily_mean station_mismatch
        """,
    },
    "backtests": {
        Severity.CAUTION: "days_filled few_payouts forecasts_missing utc_dates years_left_out",
        Severity.SERIOUS: "implausible_base",
    },
}
_SEVERITIES = {
    code: severity
    for groups in WARNINGS_BY_SOURCE.values()
    for severity, codes in groups.items()
    for code in codes.split()
}


def severity_of(code: str) -> Severity:
    """A stored result may hold a code that is no longer given."""
    return _SEVERITIES.get(code, Severity.CAUTION)
