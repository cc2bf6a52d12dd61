// What the form proposes. A proposal follows the other terms until the user changes it.

import { daysBetween, isoDay, today } from "../kit/format.js";

const COLD = ["HDD", "DAYS_BELOW", "SPELL_BELOW", "MINIMUM"];
const WARM = ["CDD", "DAYS_ABOVE", "SPELL_ABOVE", "MAXIMUM"];
const LEVELS = { C: { base: 18, cold: 0, warm: 25 }, F: { base: 65, cold: 32, warm: 77 } };
// By first month, counted from 0. Each is five months long.
const NOVEMBER_TO_MARCH = 10;
const MAY_TO_SEPTEMBER = 4;
export const PERIOD = ["contract.index.start", "contract.index.end"];
export const QUANTILES = { high: 0.9, low: 0.1, both: 0.5 };
export const LADDERS = {
  high: [0.5, 0.6, 0.7, 0.8, 0.9, 0.95],
  low: [0.05, 0.1, 0.2, 0.3, 0.4, 0.5],
  both: [0.3, 0.4, 0.5, 0.6, 0.7],
};
export const PRESETS = {
  us: {
    "contract.index.unit": "F",
    "contract.index.base": "65",
    "contract.payoff.tick": "20",
    "contract.payoff.currency": "USD",
  },
  europe: {
    "contract.index.unit": "C",
    "contract.index.base": "18",
    "contract.payoff.tick": "20",
    "contract.payoff.currency": "EUR",
  },
};

/** Which end of the index a structure pays on. */
export function sideOf(type, direction) {
  if (type === "put" || (type === "binary" && direction === "below")) return "low";
  return type === "call" || type === "binary" ? "high" : "both";
}

/** Groups of text by control name; a group is proposed whole. `value` reads a control, and `legs` are [station, set]. */
export function proposals(value, legs) {
  const type = value("contract.index.type");
  const levels = LEVELS[value("contract.index.unit")] ?? LEVELS.C;
  const lastObserved = legs
    .map(([station]) => station?.last_date ?? "")
    .toSorted()
    .at(-1);
  const [start, end] = nextSeason(type, [today(), lastObserved].toSorted().at(-1), legs[0][1]);
  return [
    { [PERIOD[0]]: start, [PERIOD[1]]: end },
    { "contract.index.base": String(levels.base) },
    { "contract.index.threshold": String(COLD.includes(type) ? levels.cold : levels.warm) },
    { "contract.index.element": elementFor(type, legs) },
    { "contract.payoff.limit": value("contract.payoff.type") === "binary" ? "10000" : "" },
  ];
}

function elementFor(type, legs) {
  const hasExtremes = legs.every(([station]) => station?.daily_mean === "midpoint");
  if (!hasExtremes || !/ABOVE|BELOW|IMUM/.test(type)) return "mean";
  return COLD.includes(type) ? "tmin" : "tmax";
}

/** The first season that starts after `day` and suits the index. */
function nextSeason(type, day, set) {
  const [cold, warm] = isSouthern(set) ? [MAY_TO_SEPTEMBER, NOVEMBER_TO_MARCH] : [NOVEMBER_TO_MARCH, MAY_TO_SEPTEMBER];
  const months = COLD.includes(type) ? [cold] : WARM.includes(type) ? [warm] : [cold, warm];
  const year = Number(day.slice(0, 4));
  const seasons = [year, year + 1].flatMap((each) =>
    months.map((month) => [isoDay(Date.UTC(each, month, 1)), isoDay(Date.UTC(each, month + 5, 0))]),
  );
  return seasons.filter(([start]) => start > day).toSorted()[0] ?? ["", ""];
}

/** Whether the model's yearly wave is above its mean in January. */
function isSouthern(set) {
  if (!set?.parameters) return false;
  const { origin, alpha, beta } = set.parameters;
  const angle = (2 * Math.PI * daysBetween(origin, `${origin.slice(0, 4)}-01-20`)) / 365;
  return alpha[0] * Math.sin(angle) + beta[0] * Math.cos(angle) > 0;
}
