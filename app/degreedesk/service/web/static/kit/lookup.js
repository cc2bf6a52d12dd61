// What is stored and several pages need, each fetched once. What has been fetched can then be read at once.

import { get, getAll, route } from "./api.js";

const fetching = new Map();
/** Lists of stations and of books, and a station's sets and forecasts, newest first. */
const lists = new Map();
const byId = new Map();

function once(key, fetch) {
  if (!fetching.has(key)) {
    fetching.set(key, fetch());
    fetching.get(key).catch(() => fetching.delete(key));
  }
  return fetching.get(key);
}

function loadList(key, fetch) {
  return once(key, async () => {
    lists.set(key, await fetch());
    for (const each of lists.get(key)) byId.set(each.id, each);
    return lists.get(key);
  });
}

/** After something has been stored or deleted. */
export function refetch() {
  fetching.clear();
}

export function loadStationsAndBooks() {
  return Promise.all(["stations", "books"].map((kind) => loadList(kind, () => getAll(`/v1/${kind}`))));
}

export function loadSets(stationId) {
  return loadList(`sets ${stationId}`, async () =>
    (await getAll("/v1/parameter-sets", { station_id: stationId })).filter((set) => set.station_id === stationId),
  );
}

/** With its diagnostics. */
export function loadSet(id) {
  return once(id, async () => {
    const set = await get(route`/v1/parameter-sets/${id}`);
    if (set.station_id) await loadSets(set.station_id); // only the list says how it stands to the data
    return byId.set(id, { ...byId.get(id), ...set }).get(id);
  });
}

/** Of a request, a quote or a position. One on a single station is its own leg. */
export function legsOf(terms) {
  return terms.basket ?? [terms];
}

/** The sets of several such, and their stations' others, among which each is named. */
export async function loadSetsOf(items) {
  const used = items.flatMap(legsOf).filter((leg) => leg.parameter_set_id);
  await Promise.all(used.map((leg) => leg.station_id && loadSets(leg.station_id)));
  await Promise.all(used.map(({ parameter_set_id: id }) => stored(id) ?? loadSet(id)));
}

/** The latest issue first, whenever it was uploaded. */
export function loadForecasts(stationId) {
  return loadList(`forecasts ${stationId}`, async () =>
    (await getAll(route`/v1/stations/${stationId}/forecasts`)).toSorted((one, other) =>
      other.issued.localeCompare(one.issued),
    ),
  );
}

/** A station, book, set or forecast. */
export function stored(id) {
  return byId.get(id);
}

export const stations = () => lists.get("stations");
export const books = () => lists.get("books");
export const setsOf = (stationId) => lists.get(`sets ${stationId}`) ?? [];
export const forecastsOf = (stationId) => lists.get(`forecasts ${stationId}`) ?? [];

/** The first and last day and the count of a station's values of that element, if it has any. */
export function extentOf(station, element) {
  return element === "mean" ? (station?.days ? station : null) : station?.extremes[element];
}

/** Of its daily means or, where it has none, of its extremes. */
export function mainExtent(station) {
  return extentOf(station, "mean") ?? extentOf(station, "tmin") ?? extentOf(station, "tmax");
}

/** The newest of those whose fit ends last, since one may have been made for a price as of a past day. */
export function preferredSet(sets) {
  return sets
    .filter((set) => set.data_status !== "undone")
    .toSorted((one, other) => (other.end ?? "").localeCompare(one.end ?? ""))[0];
}
