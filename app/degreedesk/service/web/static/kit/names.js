// What stored things are called. Two that differ never have one name.

import { CHOICES, ELEMENTS, FIELDS, lowered, shortLabel } from "./catalogue.js";
import { counted, moment, number, signed } from "./format.js";
import { books, forecastsOf, mainExtent, setsOf, stations, stored } from "./lookup.js";

const FIT_OPTIONS = [
  "daily_mean",
  "trend",
  "quantile_map",
  "estimator",
  "window_days",
  "mean_harmonics",
  "variance_harmonics",
  "seasonal_trend",
  "seasonal_skew",
  "day_shape",
  "seasonal_kappa",
  "spread_trend",
  "wander",
  "daily_dependence",
  "forecast_fading",
  "level_doubt",
];
const TWO_FACTOR_ONLY = /seasonal|map|doubt|shape|spread|wander|dependence|fading/;
const namesByList = new WeakMap();

/** Names by id. Where several have one `name`, each of `details` in turn is added if it tells some of them apart. */
export function toldApart(items, name, ...details) {
  const names = new Map(items.map((each) => [each.id, name(each)]));
  for (const detail of [...details, (each) => `made ${moment(each.created_at)}`, ({ id }) => `ref. ${id.slice(-6)}`]) {
    const alike = new Map();
    for (const each of items) alike.set(names.get(each.id), [...(alike.get(names.get(each.id)) ?? []), each]);
    for (const [shared, group] of alike) {
      if (group.length === 1 || new Set(group.map(detail)).size === 1) continue;
      for (const each of group) names.set(each.id, [shared, detail(each)].filter(Boolean).join(", "));
    }
  }
  return names;
}

function nameAmong(list, item, ...describers) {
  if (!namesByList.has(list)) namesByList.set(list, toldApart(list, ...describers));
  return namesByList.get(list).get(item.id) ?? describers[0](item);
}

export function stationName(id) {
  const years = (each) =>
    mainExtent(each) ? yearsOf(mainExtent(each).first_date, mainExtent(each).last_date) : "empty";
  return stored(id) ? nameAmong(stations(), stored(id), ({ name }) => name, years) : "A deleted station";
}

export function bookName(id) {
  return stored(id)
    ? nameAmong(
        books(),
        stored(id),
        ({ name }) => name,
        ({ currency }) => currency,
      )
    : "A deleted book";
}

export function setName(id) {
  if (!stored(id)) return "A deleted model";
  const name = ({ model, element, station_id, start, end, adjustments, data_status }) =>
    [
      CHOICES.model[model] + (element === "mean" ? "" : ` of ${ELEMENTS[element].replace("daily ", "")}`),
      station_id ? yearsOf(start, end) : "given by hand",
      adjustments?.length > 0 && "adjusted",
      data_status === "undone" && "on undone data",
    ]
      .filter(Boolean)
      .join(", ");
  return nameAmong(
    setsOf(stored(id).station_id),
    stored(id),
    name,
    ({ end }) => `to ${end}`,
    ({ start }) => `from ${start}`,
    ...FIT_OPTIONS.map((option) => (set) => describeOption(set, option)),
    describeMoves,
    ({ revision }) => `revision ${revision}`,
  );
}

export function forecastName(id) {
  if (!stored(id)) return "A deleted forecast";
  return nameAmong(
    forecastsOf(stored(id).station_id),
    stored(id),
    ({ issued, source }) => `Issued ${issued}${source ? `, ${source}` : ""}`,
    ({ last_date }) => `to ${last_date}`,
    ({ members }) => counted(members, "member"),
  );
}

/** For a menu. */
export function named(items, nameOf) {
  return items.map(({ id }) => [id, nameOf(id)]);
}

/** Each option that its fit had, as the form has it. */
export function describeOptions(set) {
  const offered = FIT_OPTIONS.filter((each) => set.model === "two_factor" || !TWO_FACTOR_ONLY.test(each));
  return offered.map((option) => describeOption(set, option)).filter(Boolean);
}

function describeOption(set, option) {
  const [field, value] = [FIELDS.models[option], set[option] ?? null];
  return value === null ? null : `${lowered(shortLabel(field))}: ${lowered(field.choices[value] ?? String(value))}`;
}

export function describeMoves({ adjustments }) {
  return (adjustments ?? []).map(({ date, size }) => `${signed(number(size))} °C on ${date}`).join(" and ");
}

function yearsOf(first, last) {
  return `${first.slice(0, 4)}–${last.slice(0, 4)}`;
}
