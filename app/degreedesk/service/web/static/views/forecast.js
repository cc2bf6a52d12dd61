// A forecast as it was read, and the day from which it is looked at.

import { quiet, table } from "../kit/dom.js";
import { counted, daysAfter, daysBetween, moment, number, percent, today } from "../kit/format.js";
import { mainExtent } from "../kit/lookup.js";

const CURRENT_DAYS = 4;

/** The last observation if that lies inside the forecast, and otherwise the eve of its issue. */
export function dayToRead(station, forecast) {
  const [eve, last] = [daysAfter(forecast.issued, -1), mainExtent(station)?.last_date];
  return eve <= last && last < forecast.last_date ? last : eve;
}

/** Such a one needs no valuation date, and without one the service says when it or the observations are old. */
export function isCurrent(station, forecast) {
  const isAhead = mainExtent(station)?.last_date < forecast.last_date;
  return isAhead && daysBetween(dayToRead(station, forecast), today()) <= CURRENT_DAYS;
}

/** Whether a request's `forecast` gives its bias or its error, which would otherwise be learnt. */
export function hasOwnErrors(forecast) {
  return (forecast?.bias ?? forecast?.error_sd ?? null) !== null;
}

export function describeForecast(forecast) {
  const parts = [
    forecast.source,
    `read as ${forecast.format} in ${forecast.unit}`,
    forecast.members > 1 && counted(forecast.members, "member"),
    forecast.created_at && `uploaded ${moment(forecast.created_at)}`,
  ];
  return quiet(`For ${forecast.first_date} to ${forecast.last_date}; ${parts.filter(Boolean).join("; ")}.`);
}

/** `blend` is how a model took each day, where one did. */
export function dayTable(forecast, blend) {
  const taken = (day) => {
    const used = blend.find(({ date }) => date === day.date);
    return [
      number(used?.bias, 1),
      percent(used?.weight, 0),
      used ? `${number(used.blended, 1)} ± ${number(used.blended_std, 1)}` : "–",
    ];
  };
  const row = (day) => [
    day.date,
    ...[day.tmax, day.tmin, day.mean].map((value) => number(value, 1)),
    ...(blend ? taken(day) : []),
  ];
  const header = ["Day", "Maximum", "Minimum", "Mean", ...(blend ? ["Bias", "Weight", "As priced"] : [])];
  return table("The days as read, in °C", header, forecast.days.map(row));
}
