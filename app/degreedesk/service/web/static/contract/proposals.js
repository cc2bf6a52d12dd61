// What the contract form proposes for the terms that have not been chosen.

import { CATALOGUE, INDICES, profileOf } from "../kit/catalogue.js";
import { daysAfter, daysBetween, isoDay, latestOf, today } from "../kit/format.js";
import { extentOf } from "../kit/lookup.js";
import { dayToRead, isCurrent } from "../views/forecast.js";

const LEVELS = { C: { base: 18, cold: 0, warm: 25 }, F: { base: 65, cold: 32, warm: 77 } };
// By first month, counted from 0. Each is five months long.
const NOVEMBER_TO_MARCH = 10;
const MAY_TO_SEPTEMBER = 4;
const QUANTILES = { high: 0.9, low: 0.1, both: 0.5 };
export const LADDERS = {
  high: [0.5, 0.6, 0.7, 0.8, 0.9, 0.95],
  low: [0.05, 0.1, 0.2, 0.3, 0.4, 0.5],
  both: [0.3, 0.4, 0.5, 0.6, 0.7],
};
/** These proposals only show what the service does by itself. Stated, a unit would also vouch for an unlikely base. */
export const LEFT_TO_THE_SERVICE = ["contract.index.unit", "contract.index.daily_mean", "premium.trade_date"];

/** Which end of the index a structure pays on. */
export function sideOf(payoff) {
  const [puts, , calls] = profileOf(payoff);
  return puts && calls ? "both" : puts ? "low" : "high";
}

/** By name. `terms` gives the form's state, and `legs` are its stations. */
export function contractProposals(terms, legs) {
  const value = (name) => terms().value(name);
  const index = () => INDICES[value("contract.index.type")] ?? {};
  const preset = () => CATALOGUE.presets[value("contract.preset")];
  const levels = () => LEVELS[value("contract.index.unit")] ?? LEVELS.C;
  const allHave = (element) => legs.every((leg) => extentOf(leg.station, element));
  const lastDay = () => latestOf(legs.map((leg) => leg.lastDay));
  const withForecast = () => legs.find((leg) => leg.forecast);
  const seasonAfter = (day) => nextSeason(index().season, day, legs[0].set);
  const comingSeason = () => seasonAfter(latestOf([today(), lastDay()]));
  const isOutOfReach = () => daysBetween(lastDay(), comingSeason()[1]) > CATALOGUE.horizon_days;

  function usualPeriod() {
    const { forecast, station } = withForecast() ?? {};
    if (forecast) return [daysAfter(dayToRead(station, forecast), 1), forecast.last_date];
    return isOutOfReach() ? seasonAfter(lastDay()) : comingSeason();
  }

  /** When one end is chosen the other stays, unless the two would make no period, or one of over a year. */
  function period() {
    const [usual, start, end] = [
      usualPeriod(),
      ...["start", "end"].map((each) => terms().choice(`contract.index.${each}`)),
    ];
    const days = daysBetween(start || usual[0], end || usual[1]);
    return days >= 0 && days < 365 ? usual : seasonAround(start || end);
  }

  return {
    "contract.index.type": () =>
      allHave("mean") ? "HDD" : allHave("tmin") ? "DAYS_BELOW" : allHave("tmax") ? "DAYS_ABOVE" : "HDD",
    "contract.index.element": () => {
      const elements = [index().element ?? "mean", "mean", "tmin", "tmax"];
      const isUsual = (each) =>
        allHave(each) && (each === "mean" || legs.every(({ station }) => station.daily_mean !== "reported"));
      return (
        elements.find((each) => legs.some((leg) => leg.hasChosenModelOf(each))) ?? elements.find(isUsual) ?? "mean"
      );
    },
    "contract.index.start": () => period()[0],
    "contract.index.end": () => period()[1],
    valuation_date: () => {
      const { forecast, station } = withForecast() ?? {};
      if (forecast) return isCurrent(station, forecast) ? "" : dayToRead(station, forecast);
      return isOutOfReach() && daysBetween(lastDay(), value("contract.index.start")) <= 366 ? lastDay() : "";
    },
    "contract.index.unit": () => preset()?.unit ?? "C",
    "contract.index.base": () => levels().base,
    "contract.index.threshold": () => levels()[index().season],
    "contract.index.daily_mean": () => {
      const [rule, ...others] = new Set(legs.map(({ set, station }) => set?.daily_mean ?? station?.daily_mean));
      return others.length ? "" : rule;
    },
    "contract.payoff.strike_quantile": () =>
      QUANTILES[sideOf({ type: value("contract.payoff.type"), direction: value("contract.payoff.direction") })],
    "contract.payoff.lower_strike_quantile": () => QUANTILES.low,
    "contract.payoff.upper_strike_quantile": () => QUANTILES.high,
    "contract.payoff.tick": () => preset()?.tick ?? 1000,
    "contract.payoff.limit": () => terms().choice("payout"),
    payout: () => terms().choice("contract.payoff.limit") || 10000,
    "contract.payoff.currency": () => preset()?.currency ?? "EUR",
    "premium.trade_date": () =>
      value("valuation_date") ||
      [isoDay(new Date()), value("premium.payment_date") || value("contract.index.end")].toSorted()[0],
  };
}

function fiveMonths(year, month) {
  return [isoDay(Date.UTC(year, month, 1)), isoDay(Date.UTC(year, month + 5, 0))];
}

/** The first of that `season`, or of either, that starts after `day`. */
function nextSeason(season, day, set) {
  const [cold, warm] = isSouthern(set) ? [MAY_TO_SEPTEMBER, NOVEMBER_TO_MARCH] : [NOVEMBER_TO_MARCH, MAY_TO_SEPTEMBER];
  const months = { cold: [cold], warm: [warm] }[season] ?? [cold, warm];
  const year = Number(day.slice(0, 4));
  const seasons = [year, year + 1].flatMap((each) => months.map((month) => fiveMonths(each, month)));
  return seasons.filter(([start]) => start > day).toSorted()[0];
}

/** In April and October, the month. A year that is still being typed has neither. */
function seasonAround(day) {
  if (!/^[12]\d{3}-\d\d-\d\d$/.test(day)) return ["", ""];
  const [year, month] = day.split("-").map(Number);
  const seasons = [
    fiveMonths(year - 1, NOVEMBER_TO_MARCH),
    fiveMonths(year, MAY_TO_SEPTEMBER),
    fiveMonths(year, NOVEMBER_TO_MARCH),
    [isoDay(Date.UTC(year, month - 1, 1)), isoDay(Date.UTC(year, month, 0))],
  ];
  return seasons.find(([start, end]) => start <= day && day <= end) ?? ["", ""];
}

/** Whether the model's yearly wave is above its mean in January. */
function isSouthern(set) {
  if (!set) return false;
  const { origin, alpha, beta } = set.parameters;
  const angle = (2 * Math.PI * daysBetween(origin, `${origin.slice(0, 4)}-01-20`)) / 365;
  return alpha[0] * Math.sin(angle) + beta[0] * Math.cos(angle) > 0;
}
