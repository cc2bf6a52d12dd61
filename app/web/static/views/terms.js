// Contracts and models in words.

import { station, stationName } from "../kit/catalog.js";
import { figures } from "../kit/dom.js";
import { number, term } from "../kit/format.js";

export const ELEMENTS = { mean: "daily means", tmax: "daily maxima", tmin: "daily minima" };
export const MODELS = { two_factor: "Two-factor", stochastic_vol: "Stochastic vol.", gaussian: "Gaussian" };
const INDICES = {
  AVERAGE: "Average",
  DAYS_ABOVE: "Day count",
  DAYS_BELOW: "Day count",
  SPELL_ABOVE: "Longest spell",
  SPELL_BELOW: "Longest spell",
  MAXIMUM: "Highest day",
  MINIMUM: "Lowest day",
};

export function describeContract({ index, payoff }) {
  const element = ["tmax", "tmin"].includes(index.element) ? ` on ${ELEMENTS[index.element]}` : "";
  return `${INDICES[index.type] ?? index.type} ${payoff.type}${element} ${describeLevel(index)}, ${index.start} to ${index.end}`;
}

/** Of an item in the list of quotes. */
export function describeListed(quote) {
  return describeContract({ index: { ...quote, type: quote.index_type }, payoff: { type: quote.payoff_type } });
}

function describeLevel({ type, base, threshold, inclusive, unit = "C" }) {
  const level = threshold ?? base;
  if (/ABOVE|BELOW/.test(type))
    return `${inclusive ? "at or " : ""}${type.endsWith("ABOVE") ? "above" : "below"} ${level} °${unit}`;
  return typeof level === "number" ? `at ${level} °${unit}` : `in °${unit}`;
}

/** Of a request, a quote or a position. */
export function describePlace({ station_id, basket }) {
  if (basket) return basket.map((leg) => `${term(leg.weight)} × ${stationName(leg.station_id)}`).join(" + ");
  return station_id ? stationName(station_id) : "No station";
}

export function strikes({ strike, lower_strike: lower, upper_strike: upper }) {
  return typeof strike === "number" ? number(strike) : `${number(lower)} and ${number(upper)}`;
}

export function describeSize({ tick, limit, direction }) {
  if (direction) return `pays ${term(limit)} at or ${direction} the strike`;
  return `${term(tick)} a point, ${limit ? `up to ${term(limit)}` : "with no limit"}`;
}

export function termFigures({ index, payoff }) {
  const inMoney = (amount) => `${term(amount)} ${payoff.currency ?? ""}`;
  return figures([
    payoff.tick && ["Tick, a point", inMoney(payoff.tick)],
    payoff.direction
      ? ["Pays", inMoney(payoff.limit), `at or ${payoff.direction} the strike`]
      : ["Limit", payoff.limit ? inMoney(payoff.limit) : "None"],
    index.daily_mean && ["Daily mean", index.daily_mean === "midpoint" ? "(max + min) / 2" : "As reported"],
    index.resolution && ["Read in", index.resolution],
    ["Rounding", index.rounding ? `Half up, to ${index.rounding}°` : "None"],
    index.fill && ["Missing days", index.fill],
  ]);
}

export function nameSet(set) {
  if (!set.station_id) return `${MODELS[set.model]}, given by hand`;
  const adjusted = set.adjustments?.length ? ", adjusted" : "";
  return `${MODELS[set.model]}, ${set.start.slice(0, 4)}–${set.end.slice(0, 4)}${adjusted}, revision ${set.revision}`;
}

export function describeSet(set) {
  const model = `${MODELS[set.model]} model of ${ELEMENTS[set.element]}`;
  return set.station_id
    ? `${model}, fitted on ${set.start} to ${set.end}, data revision ${set.revision}`
    : `${model}, given by hand`;
}

/** A sentence if the set was fitted on an earlier revision than this one, which by default is the station's latest. */
export function olderThanData(set, revision = station(set.station_id)?.revision) {
  if (!(set.revision < revision)) return null;
  return `The fit is older than the data: it read revision ${set.revision} of ${stationName(set.station_id)}, up to ${set.end}, and there is a revision ${revision}.`;
}
