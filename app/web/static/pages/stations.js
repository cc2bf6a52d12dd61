// The stations, and one of them: its coverage, revisions and breaks.

import { addressOf, forget, parameter, pricingAddress, visit } from "../kit/address.js";
import { download, get, route, send } from "../kit/api.js";
import { stations } from "../kit/catalog.js";
import { axis, BLUE, bars, chart, ORANGE, yearAxis } from "../kit/chart.js";
import { actions, button, confirmed, figures, link, quiet, show, table, titled } from "../kit/dom.js";
import { counted, daysBetween, number, today } from "../kit/format.js";
import { reporting, startPage } from "../kit/shell.js";
import { startBreaks } from "../station/breaks.js";
import { showDoubts } from "../station/doubts.js";
import { showRevision, showRevisions } from "../station/revisions.js";
import { startUploads, uploadTo } from "../station/upload.js";
import { RESOLUTIONS } from "../views/upload-report.js";

function stationList() {
  if (!stations().length)
    return quiet(
      "There is no station yet. Name one and choose its files: the format and the unit are read from their content.",
    );
  const row = (each) => [
    link(addressOf("stations", { station: each.id }), each.name),
    each.first_date ?? "–",
    each.last_date ?? "–",
    number(each.days, 0),
    String(each.revision),
  ];
  return table("All stations", ["Station", "First day", "Last day", "Daily means", "Revision"], stations().map(row));
}

function heading(station) {
  const here = { station: station.id };
  const uses = station.revision > 0 && [
    link(pricingAddress({ station }), "Price"),
    link(addressOf("models", here), "Calibrate"),
    link(addressOf("forecasts", here), "Forecasts"),
  ];
  const age = station.last_date && daysBetween(station.last_date, today());
  return [
    titled(station.name, uses, link(addressOf("stations"), "All stations")),
    quiet(station.id),
    figures([
      ["First day", station.first_date ?? "–"],
      ["Last day", station.last_date ?? "–", age > 0 && `${counted(age, "day")} ago`],
      [
        "Daily means",
        number(station.days, 0),
        { midpoint: "(max + min) / 2", reported: "as reported" }[station.daily_mean],
      ],
      ["Revision", String(station.revision)],
    ]),
    actions(
      button("Add days", () => uploadTo(station.id)),
      button("Export as CSV", () =>
        reporting(() => download(route`/v1/stations/${station.id}/observations.csv`, `${station.id}.csv`)),
      ),
      button("Delete", () => reporting(() => remove(station)), { class: "danger" }),
    ),
  ];
}

async function remove(station) {
  const cost = quiet(
    "Its observations, revisions and forecasts go for good. A station that a model, a quote or a book needs cannot be deleted.",
  );
  if (!(await confirmed(`Delete ${station.name}?`, "Delete", cost))) return;
  await send("DELETE", route`/v1/stations/${station.id}`);
  forget("models", "forecasts");
  visit({});
}

async function showCoverage(station) {
  const { years, resolutions } = await get(route`/v1/stations/${station.id}/coverage`);
  const column = (read) => years.map(read);
  const all = column((year) => year.year);
  // A station with one extreme alone has no daily mean, and still serves covers on that.
  const usable = (year) => (station.days ? year.days : Math.max(year.tmax_days, year.tmin_days));
  const traces = [
    bars("With a value", all, column(usable), BLUE),
    bars(
      "Without",
      all,
      column((year) => year.days + year.missing_days - usable(year)),
      ORANGE,
    ),
  ];
  const eras = resolutions.map((era) => `${RESOLUTIONS[era.resolution]} from ${era.start}`).join(", then ");
  show(
    "coverage-view",
    years.length > 0 && chart("Days by year", traces, { barmode: "stack", xaxis: yearAxis(), yaxis: axis("Days") }),
    eras && quiet(`Read in ${eras}.`),
  );
}

await startPage(async () => {
  startUploads();
  show("station-view", stationList());
  if (!parameter("station")) return;
  const station = await get(route`/v1/stations/${parameter("station")}`);
  show("station-view", heading(station));
  document.getElementById("station-detail").hidden = !station.revision;
  if (!station.revision) return;
  const revision = parameter("revision");
  await Promise.all([
    revision && showRevision(station, revision),
    showDoubts(station),
    showCoverage(station),
    showRevisions(station),
    startBreaks(station),
  ]);
});
