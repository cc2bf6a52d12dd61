// Choosing a station, and uploading files to it.

import { create, get, getAll, send } from "./api.js";
import { element, figures, notices, number, quiet, show, table } from "./dom.js";
import { attempt, fieldRefusal, onSubmit, readForm, showRelevantFields } from "./forms.js";

const REMEMBERED = "degreedesk-station";
const ELEMENTS = { tmax: "Maximum", tmin: "Minimum", tavg: "Reported mean" };
const RESOLUTIONS = {
  whole_f: "read in whole °F",
  half_f: "read in half °F",
  whole_c: "read in whole °C",
  half_c: "read in half °C",
  tenths: "read in tenths of °C",
};

export function stationStep(onStation) {
  const form = document.getElementById("upload-form");
  const choice = form.elements.station;
  const reportView = document.getElementById("report-view");

  async function choose(id) {
    choice.value = id;
    sessionStorage.setItem(REMEMBERED, id);
    showRelevantFields(form);
    const station = id ? await get(`/v1/stations/${id}`) : null;
    if (choice.value !== id) return; // another was chosen meanwhile
    show(document.getElementById("station-view"), ...stationView(station));
    await onStation(station);
  }

  choice.addEventListener("change", () => {
    show(reportView);
    attempt(form, () => choose(choice.value));
  });

  onSubmit(form, async (button) => {
    show(reportView);
    const { station, name, ...options } = readForm(form);
    const files = new FormData();
    for (const file of form.elements.file.files) files.append("file", file);
    if (!files.has("file")) throw fieldRefusal("file", "Choose a file to upload.");
    if (!station) {
      // It stays selected if the file is refused, so that the next try does not make another.
      const created = await create("/v1/stations", { name });
      choice.add(new Option(created.name, created.id));
      await choose(created.id);
    }
    const dryRun = button?.value === "dry_run";
    const query = new URLSearchParams({ ...options, dry_run: dryRun });
    const response = await send("POST", `/v1/stations/${choice.value}/observations?${query}`, files).catch((refusal) => {
      if (refusal.errors?.length === 0) refusal.errors = [{ field: "file", message: refusal.message }];
      throw refusal;
    });
    show(reportView, ...uploadReport(await response.json(), dryRun));
    if (dryRun) return;
    form.elements.file.value = "";
    await choose(choice.value);
  });

  attempt(form, async () => {
    const stations = await getAll("/v1/stations");
    for (const { id, name } of stations) choice.add(new Option(name, id));
    await choose((stations.find(({ id }) => id === sessionStorage.getItem(REMEMBERED)) ?? stations[0])?.id ?? "");
  });
}

function stationView(station) {
  if (!station) return [quiet("Name the station and choose its files. The format and the unit are read from their content.")];
  const extent = `${number(station.days, 0)} days from ${station.first_date} to ${station.last_date}, revision ${station.revision}`;
  return [element("h2", {}, station.name), quiet(`${station.id}: ${station.days ? extent : "no daily means yet"}`)];
}

function uploadReport(report, dryRun) {
  return [
    element("h3", {}, dryRun ? "Checked; no observation was stored" : "Upload report"),
    figures([
      ["Format", report.format],
      ["Unit", report.unit, RESOLUTIONS[report.resolution]],
      ["First day", report.first_date ?? "–"],
      ["Last day", report.last_date ?? "–"],
      ["Days", number(report.days, 0), `${number(report.missing_days, 0)} missing`],
    ]),
    notices(report.warnings),
    element("ul", { class: "reading" }, ...report.sources.flatMap((source) => source.elements.map(columnLine(source)))),
    table("A few days as read, in °C", ["Day", "Maximum", "Minimum", "Reported mean"], report.sample.map(sampleRow)),
  ];
}

function columnLine(source) {
  return (read) => {
    const unit = `${read.tenths ? "tenths of " : ""}${read.unit}`;
    const reasons = element("small", {}, `${read.reason} Unit: ${read.unit_reason}`);
    const file = source.name ? ` of ${source.name}` : "";
    return element("li", {}, element("strong", {}, ELEMENTS[read.element]), ` from “${read.column}”${file}, in ${unit}`, reasons);
  };
}

function sampleRow(day) {
  return [day.date, ...[day.tmax, day.tmin, day.tavg].map((value) => number(value, 1))];
}
