"""Every code that a problem can have, for the OpenAPI document. A test holds them to the source."""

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
        adjusted_days_changed already_settled ambiguous_columns ambiguous_dates ambiguous_stamps book_forecast_differs
        conflicting_fields conflicting_values crossed_extremes currency_mismatch daily_mean_mismatch
        daily_mean_unavailable element_mismatch element_unavailable empty_basket empty_upload error_reply
        export_too_large fft_not_exact field_not_applicable fitted_after_valuation_date fitted_days_changed
        forecast_after_valuation_date forecast_file forecast_in_the_past forecast_station_mismatch forecast_too_long
        future_dates gamma_fit_impossible horizon_too_long idempotency_key_reused identical_extremes implausible_base
        implausible_fit implausible_forecast implausible_state invalid_choice invalid_cursor invalid_date
        invalid_idempotency_key invalid_json invalid_multipart invalid_number invalid_parameters invalid_payment_date
        invalid_period invalid_request invalid_series invalid_strikes invalid_trade_date invalid_window invalid_years
        issued_contradiction issued_required json_too_deep ladder_too_large limit_too_small lost_signs
        maximum_below_minimum method_not_applicable missing_base missing_days missing_field mixed_date_order mixed_units
        monthly_data neighbour_is_copy neighbour_is_station no_date_column no_members no_observations
        no_temperature_column no_values no_variability nothing_to_undo one_reading_a_day parameter_out_of_range
        period_before_move period_too_long preset_daily_mean repeated_neighbour scale_change several_forecasts
        several_stations stale_data station_mismatch station_required strike_in_points_required too_few_hours
        too_few_members too_few_scenarios too_little_data too_little_history too_little_in_common too_little_overlap
        too_many_members too_many_positions too_many_stations too_much_work transform_too_slow unit_contradiction
        unit_required unknown_column unknown_revision unknown_sheet unknown_source_station unreadable_file
        unreadable_row unrecognised_file unused_base utc_offset_required
    """,
    429: "rate_limited too_many_jobs",
    431: "headers_too_large",
    500: "internal_error worker_lost",
    503: "database_unavailable overloaded",
}
