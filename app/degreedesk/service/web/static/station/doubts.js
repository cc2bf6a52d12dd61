// A station's doubted days, and confirming those that are real weather.

import { visit } from "../kit/address.js";
import { get, route, store } from "../kit/api.js";
import { abridged, element, quiet, show, table } from "../kit/dom.js";
import { counted, daysAfter, number } from "../kit/format.js";
import { action } from "../kit/shell.js";
import { COLUMNS } from "../views/upload-report.js";

const MOST_ROWS = 50;

export async function showDoubts(station) {
  if (!station.doubted_days) return;
  const path = route`/v1/stations/${station.id}`;
  const { items } = await get(`${path}/observations`, { doubted: true });
  const confirm = async (start, end) =>
    visit({ station: station.id, revision: (await store(`${path}/confirm`, { start, end })).revision });
  const row = (days) => {
    const [start, end] = [days[0].date, days.at(-1).date];
    const period = start === end ? start : `${start} to ${end}`;
    const confirmer = action("Confirm", () => confirm(start, end), {
      "aria-label": `Confirm ${period}`,
    });
    return [period, doubtedValues(days), confirmer];
  };
  show(
    "doubts-view",
    element("h2", {}, `${counted(station.doubted_days, "day")} in doubt`),
    quiet("They count as missing. Confirm those that were real weather, and upload the right values for the others."),
    abridged(inRuns(items), MOST_ROWS, (runs) =>
      table("In °C", ["Days", "Doubted values", "If they are right"], runs.map(row), { words: 2 }),
    ),
  );
}

/** A heat wave is confirmed as one. */
function inRuns(days) {
  const runs = [];
  for (const day of days) {
    if (runs.at(-1)?.at(-1).date === daysAfter(day.date, -1)) runs.at(-1).push(day);
    else runs.push([day]);
  }
  return runs;
}

function doubtedValues(days) {
  const valuesOf = (name) => days.filter((day) => day.doubted.includes(name)).map((day) => number(day[name], 1));
  return Object.entries(COLUMNS)
    .filter(([name]) => valuesOf(name).length > 0)
    .map(([name, label]) => `${label} ${valuesOf(name).join(", ")}`)
    .join("; ");
}
