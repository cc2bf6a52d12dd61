// What several pages look up, each fetched once.

import { get, getAll, route } from "./api.js";

const fetched = new Map();
const stationsById = new Map();

function once(key, fetch) {
  if (!fetched.has(key)) {
    fetched.set(key, fetch());
    fetched.get(key).catch(() => fetched.delete(key));
  }
  return fetched.get(key);
}

export async function loadStations() {
  for (const each of await getAll("/v1/stations")) stationsById.set(each.id, each);
}

/** Newest first. */
export function stations() {
  return [...stationsById.values()];
}

/** For a menu. */
export function stationOptions() {
  return stations().map(({ id, name }) => [id, name]);
}

export function station(id) {
  return stationsById.get(id);
}

export function stationName(id) {
  return station(id)?.name ?? id;
}

export function setsOf(stationId) {
  return once(`sets ${stationId}`, () => getAll("/v1/parameter-sets", { station_id: stationId }));
}

export function parameterSet(id) {
  return once(`set ${id}`, () => get(route`/v1/parameter-sets/${id}`));
}

/** The latest uploads alone: a station may have one for every day. */
export function forecastsOf(stationId) {
  return once(
    `forecasts ${stationId}`,
    async () => (await get(route`/v1/stations/${stationId}/forecasts`, { limit: 30 })).items,
  );
}

export function books() {
  return once("books", () => getAll("/v1/books"));
}

/** After something has been added. */
export function refetch() {
  fetched.clear();
}
