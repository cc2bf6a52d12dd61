// How a station's files were read.

import { CHOICES, lowered } from "../kit/catalogue.js";
import { element, figures, table } from "../kit/dom.js";
import { number } from "../kit/format.js";
import { inWords, warningList } from "../kit/messages.js";

export const COLUMNS = { tmax: "Maximum", tmin: "Minimum", tavg: "Reported mean" };

export function describeResolution(resolution) {
  return resolution === "exact" ? "no regular step" : lowered(CHOICES.resolution[resolution]);
}

/** `stored` has the station's values on the sample's days, in their order, to set beside them. */
export function uploadReport(report, stored) {
  // Of one extreme alone there is no daily mean, by which the report counts.
  const days = report.sample.map(({ date }) => date).toSorted();
  return [
    warningList(report.warnings),
    figures([
      ["Format", report.format, report.source_station && `station ${report.source_station}`],
      ["Unit", report.unit, report.resolution && `read in ${describeResolution(report.resolution)}`],
      ["First day", report.first_date ?? days[0] ?? "–"],
      ["Last day", report.last_date ?? days.at(-1) ?? "–"],
      report.days > 0 && ["Days", number(report.days, 0), `${number(report.missing_days, 0)} missing`],
      ["New values", number(report.added, 0), `${number(report.corrected, 0)} replaced`],
    ]),
    report.sample.length > 0 && sampleTable(report.sample, stored),
    element(
      "ul",
      { class: "reading" },
      report.sources.map((source) => source.elements.map((read) => columnLine(source, read))),
    ),
  ];
}

function sampleTable(sample, stored) {
  const cell = (day, place, name) => number(day[name], 1) + (stored ? ` (${number(stored[place]?.[name], 1)})` : "");
  const row = (day, place) => [day.date, ...Object.keys(COLUMNS).map((name) => cell(day, place, name))];
  return table(
    `A few days as read, in °C${stored ? " (and as stored now)" : ""}`,
    ["Day", ...Object.values(COLUMNS)],
    sample.map(row),
  );
}

function columnLine(source, read) {
  const unit = `${read.tenths ? "tenths of " : ""}${read.unit}`;
  const reasons = element("small", {}, inWords(`${read.reason} Unit: ${read.unit_reason}`));
  const file = source.name ? ` of ${source.name}` : "";
  return element(
    "li",
    {},
    element("strong", {}, COLUMNS[read.element]),
    ` from “${read.column}”${file}, in ${unit}`,
    reasons,
  );
}
