// The stations, and one of them: its coverage, revisions and breaks.

import { addressOf, parameter, pricingAddress, visit } from "../kit/address.js";
import { change, get, route } from "../kit/api.js";
import { CHOICES, ELEMENTS, lowered } from "../kit/catalogue.js";
import { axis, BLUE, bars, chart, ORANGE, yearAxis } from "../kit/chart.js";
import { actions, button, figures, link, quiet, show, small, table, titled } from "../kit/dom.js";
import { counted, daysBetween, number, today } from "../kit/format.js";
import { fillForm, onSubmit, readForm } from "../kit/forms.js";
import { extentOf, mainExtent, stations } from "../kit/lookup.js";
import { stationName } from "../kit/names.js";
import { deleter, exporter, ifStillThere, startPage } from "../kit/shell.js";
import { startBreaks } from "../station/breaks.js";
import { showDoubts } from "../station/doubts.js";
import { showRevision, showRevisions } from "../station/revisions.js";
import { startUploads, uploadTo } from "../station/upload.js";
import { describeResolution } from "../views/upload-report.js";

/** The one that its days are counted by. */
function mainElement(station) {
  return Object.keys(ELEMENTS).find((each) => extentOf(station, each) === mainExtent(station)) ?? "mean";
}

function stationList() {
  if (!stations().length)
    return quiet(
      "There is no station yet. Name one and choose its files: the format and the unit are read from their content.",
    );
  const row = (each) => [
    link(addressOf("stations", { station: each.id }), stationName(each.id)),
    mainExtent(each)?.first_date ?? "–",
    mainExtent(each)?.last_date ?? "–",
    [
      number(mainExtent(each)?.days ?? 0, 0),
      small(!each.days && mainExtent(each) && ELEMENTS[mainElement(each)].replace("daily ", "")),
    ],
    String(each.revision),
  ];
  return table("All stations", ["Station", "First day", "Last day", "Days", "Revision"], stations().map(row));
}

function heading(station) {
  const [here, path, name] = [{ station: station.id }, route`/v1/stations/${station.id}`, stationName(station.id)];
  const uses = station.revision > 0 && [
    link(pricingAddress({ station }), "Price"),
    link(addressOf("models", here), "Calibrate"),
    link(addressOf("forecasts", here), "Forecasts"),
  ];
  const { first_date: first, last_date: last } = mainExtent(station) ?? {};
  const age = last && daysBetween(last, today());
  const count = ([element, label]) =>
    extentOf(station, element) && [
      label.replace("daily", "Daily"),
      number(extentOf(station, element).days, 0),
      element === "mean" && lowered(CHOICES.daily_mean[station.daily_mean]),
    ];
  const cost = "Its observations, revisions and forecasts go for good, unless a model, a quote or a book needs it.";
  return [
    titled(name, uses, link(addressOf("stations"), "All stations")),
    quiet(station.id),
    figures([
      ["First day", first ?? "–"],
      ["Last day", last ?? "–", age > 0 && `${counted(age, "day")} ago`],
      ...Object.entries(ELEMENTS).map(count),
      ["Revision", String(station.revision)],
    ]),
    actions(
      button("Add days", () => uploadTo(station.id)),
      exporter("Export as CSV", `${path}/observations.csv`, station.name),
      deleter(name, cost, path, () => visit({})),
    ),
  ];
}

function startRenaming(station) {
  const form = document.getElementById("rename-form");
  document.getElementById("rename").hidden = false;
  fillForm(form, { "rename.name": station.name });
  onSubmit(form, async () => {
    await change("PATCH", route`/v1/stations/${station.id}`, readForm(form).rename ?? {});
    await visit({ station: station.id });
  });
}

async function showCoverage(station) {
  const element = mainElement(station);
  const { years, resolutions } = await get(route`/v1/stations/${station.id}/coverage`, { element });
  const column = (name) => years.map((year) => year[name]);
  const traces = [
    bars("With a value", column("year"), column("days"), BLUE),
    bars("Without", column("year"), column("missing_days"), ORANGE),
  ];
  const eras = resolutions.map((era) => `${describeResolution(era.resolution)} from ${era.start}`).join(", then ");
  const utcDays = column("utc_days").reduce((sum, days) => sum + days, 0);
  show(
    "coverage-view",
    years.length > 0 && chart("Days by year", traces, { barmode: "stack", xaxis: yearAxis(), yaxis: axis("Days") }),
    eras &&
      quiet(`Read in ${eras}.`, utcDays > 0 && ` On ${counted(utcDays, "day")} the clock is UTC, not the station's.`),
  );
}

await startPage(async () => {
  startUploads();
  const station = await ifStillThere("station", (id) => get(route`/v1/stations/${id}`));
  show("station-view", station ? heading(station) : stationList());
  if (!station) return;
  startRenaming(station);
  document.getElementById("station-detail").hidden = !station.revision;
  if (!station.revision) return;
  await Promise.all([
    parameter("revision") && showRevision(station),
    showDoubts(station),
    showCoverage(station),
    showRevisions(station),
    startBreaks(station),
  ]);
});
