"""Every code that a problem or a warning can have, for the OpenAPI document. A test holds them to the source."""

ERRORS_BY_STATUS = {
    400: "invalid_http",
    401: "invalid_api_key missing_api_key",
    403: "foreign_host foreign_origin read_only_key",
    404: """
        backtest_not_found book_not_found forecast_not_found job_not_found not_found parameter_set_not_found
        position_not_found quote_not_found revision_not_found sensitivity_study_not_found station_not_found
        valuation_not_found
    """,
    405: "method_not_allowed",
    408: "request_timeout",
    409: """
        book_in_use conflict deleted_meanwhile forecast_in_use job_finished other_station parameter_set_in_use
        station_in_use valuation_in_use
    """,
    413: "body_too_large upload_too_large",
    415: "unsupported_media_type",
    422: """
        already_settled ambiguous_columns ambiguous_dates ambiguous_stamps conflicting_fields conflicting_values
        crossed_extremes currency_mismatch daily_mean_unavailable element_mismatch element_unavailable empty_basket
        empty_upload export_too_large fft_not_exact field_not_applicable forecast_after_valuation_date forecast_file
        forecast_in_the_past forecast_station_mismatch forecast_too_long gamma_fit_impossible horizon_too_long
        idempotency_key_reused identical_extremes implausible_fit implausible_forecast invalid_choice invalid_cursor
        invalid_date invalid_idempotency_key invalid_json invalid_multipart invalid_number invalid_parameters
        invalid_payment_date invalid_period invalid_request invalid_series invalid_strikes invalid_trade_date
        invalid_window invalid_years issued_contradiction issued_required json_too_deep ladder_too_large limit_too_small
        maximum_below_minimum method_not_applicable missing_base missing_days missing_field mixed_date_order mixed_units
        monthly_data neighbour_is_copy neighbour_is_station no_date_column no_members no_observations
        no_temperature_column no_values no_variability one_reading_a_day parameter_out_of_range period_too_long
        repeated_neighbour scale_change several_forecasts several_stations station_required strike_in_points_required
        too_few_hours too_few_members too_few_scenarios too_little_data too_little_history too_little_in_common
        too_little_overlap too_many_members too_many_positions too_many_stations too_much_work transform_too_slow
        unit_contradiction unit_required unknown_column unknown_revision unknown_sheet unknown_source_station
        unreadable_file unreadable_row unrecognised_file unused_base
    """,
    429: "rate_limited too_many_jobs",
    431: "headers_too_large",
    500: "internal_error worker_lost",
    503: "database_unavailable overloaded",
}

WARNINGS_BY_SOURCE = {
    "uploads of observations and forecasts": """
        coarse_steps columns_not_read conflicting_hours conflicting_values constant_runs crossed_extremes
        daily_mean_changed dates_swapped days_before_issue equal_extremes error_cells excel_dates extremes_unused
        files_skipped flags_not_read footer_skipped forecast_unusual future_dates hourly_data impossible_values
        incomplete_days late_start lost_signs maximum_below_minimum mean_outside_extremes members_missing missing_days
        morning_stamps no_daily_mean option_not_used other_climate other_station provider_flags repeated_rows
        reported_mean_unused rows_not_read scale_change season_missing sentinel_values several_runs short_rows
        site_changed source_station_changed spikes stamps_moved too_few_members two_digit_years unit_doubtful
        unit_inferred utc_dates values_corrected zeros_for_missing
    """,
    "searches for breaks": """
        break_disputed date_uncertain distant_neighbours drift few_neighbours may_be_drift period_not_searched
        short_excursion too_many_steps weak_neighbours
    """,
    "calibrations, and what is priced on them": """
        adjustment_shifts_window adjustment_without_effect cls_no_answer kappa_at_limit many_gaps mean_mismatch outliers
        rho_clipped short_cover_mismatch short_record spread_mismatch unusual_trend variance_not_positive
        volatility_not_identified
    """,
    "indices, quotes, studies and valuations": """
        adjusted_days_changed adjustments_not_applied already_settled book_forecast_differs cold_spell
        daily_mean_mismatch days_filled discounted_to_the_past extreme_days far_from_history few_tail_scenarios
        fitted_after_valuation_date fitted_days_changed forecast_bias_unknown implausible_base implausible_state
        limit_below_tick long_extrapolation mixed_models no_forecast paths_not_needed payout_never_varied
        period_before_move plain_paths_used premium_missing rare_payout rare_positions replay_differs risk_beyond_sample
        several_fits short_common_record short_cover_dependence short_forecast short_history skew_mismatch
        spell_under_way spread_between_stations stale_data stale_forecast station_mismatch strike_out_of_range
        strike_quantile_missed time_step_bias tolerance_not_reached winter_minimum years_left_out
    """,
    "backtests": "days_filled few_payouts forecasts_missing years_left_out",
}
