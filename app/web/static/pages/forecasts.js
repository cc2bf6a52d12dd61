// A station's weather forecasts, and what they do to its coming days.

import { addressOf, parameter, pricingAddress, visit } from "../kit/address.js";
import { get, post, query, route, send } from "../kit/api.js";
import { forecastsOf, setsOf } from "../kit/catalog.js";
import { button, confirmed, element, link, notices, quiet, show, table, titled } from "../kit/dom.js";
import { counted, daysAfter, daysBetween, number, percent, today } from "../kit/format.js";
import { chosenFiles, onSubmit, readForm, sendFiles } from "../kit/forms.js";
import { reporting, startPage } from "../kit/shell.js";
import { chosenStation } from "../kit/station-menu.js";
import { fanChart } from "../views/fan-chart.js";
import { ELEMENTS, nameSet, olderThanData } from "../views/terms.js";

const DAYS_BEYOND = 10;
const MOST_DAYS = 92;
const CURRENT_DAYS = 4;
const form = document.getElementById("forecast-form");

function describe(forecast) {
  const parts = [
    forecast.source,
    `read as ${forecast.format} in ${forecast.unit}`,
    forecast.members > 1 && counted(forecast.members, "member"),
  ];
  return quiet(`For ${forecast.first_date} to ${forecast.last_date}; ${parts.filter(Boolean).join("; ")}.`);
}

/** `blend` is how a model took each day, where one did. */
function dayTable(forecast, blend) {
  const taken = (day) => {
    const used = blend.find(({ date }) => date === day.date);
    return [
      number(used?.bias, 1),
      percent(used?.weight, 0),
      used ? `${number(used.blended, 1)} ± ${number(used.blended_std, 1)}` : "–",
    ];
  };
  const row = (day) => [
    day.date,
    ...[day.tmax, day.tmin, day.mean].map((value) => number(value, 1)),
    ...(blend ? taken(day) : []),
  ];
  const header = ["Day", "Maximum", "Minimum", "Mean", ...(blend ? ["Bias", "Weight", "As priced"] : [])];
  return table("The days as read, in °C", header, forecast.days.map(row));
}

/** The last observation if that lies inside the forecast, and otherwise the eve of its issue. */
function valuationDate(station, forecast) {
  const eve = daysAfter(forecast.issued, -1);
  return eve <= station.last_date && station.last_date < forecast.last_date ? station.last_date : eve;
}

async function showOutlook(station, forecast) {
  const sets = await setsOf(station.id);
  const latest = Object.keys(ELEMENTS).flatMap((name) => sets.find((set) => set.element === name) ?? []);
  const set = sets.find(({ id }) => id === parameter("set")) ?? latest[0];
  const deletion = forecast && button("Delete", () => reporting(() => remove(station, forecast)), { class: "danger" });
  const title = forecast ? `The forecast of ${forecast.issued}` : "The coming days, with no forecast";
  const others = latest.filter((each) => each.element !== set.element);
  const toElements = others.map((each) =>
    link(
      addressOf("forecasts", { station: station.id, forecast: forecast?.id, set: each.id }),
      `Show ${ELEMENTS[each.element]}`,
    ),
  );
  const unmodelled =
    !set &&
    quiet(link(addressOf("models", { station: station.id }), "Calibrate the station"), " to see its coming days.");
  // First the forecast alone, so that it can be read and deleted even if the model refuses it.
  show(
    "forecast-view",
    titled(title, toElements, deletion),
    unmodelled,
    forecast && [describe(forecast), notices(forecast.warnings), dayTable(forecast)],
  );
  if (!set) return;

  const day = forecast && valuationDate(station, forecast);
  // Left to default, the date lets the service say when the observations or the forecast are old.
  const isCurrent = forecast && station.last_date < forecast.last_date && daysBetween(day, today()) <= CURRENT_DAYS;
  const dated = isCurrent ? "" : day;
  const terms = forecast && {
    valuation_date: dated || null,
    forecast: { id: forecast.id },
    days: Math.min(daysBetween(day, forecast.last_date) + DAYS_BEYOND, MOST_DAYS),
  };
  // Old days are worth a picture too, which is dated, and stands under the warning.
  const accept = ["stale_data", "fitted_after_valuation_date"];
  const outlook = await post("/v1/outlooks", { parameter_set_id: set.id, accept, ...terms });
  const period = forecast && {
    valuation_date: dated,
    "contract.index.start": daysAfter(day, 1),
    "contract.index.end": forecast.last_date,
  };
  const warnings = [
    ...new Map([...(forecast?.warnings ?? []), ...outlook.warnings].map((warning) => [warning.code, warning])).values(),
  ];
  show(
    "forecast-view",
    titled(
      title,
      forecast && link(pricingAddress({ station, set, forecast }, period), "Price on it"),
      toElements,
      deletion,
    ),
    forecast && describe(forecast),
    notices([olderThanData(set), ...warnings]),
    fanChart(outlook),
    quiet(`As seen on ${outlook.valuation_date}, by the model ${nameSet(set)}.`),
    forecast && dayTable(forecast, outlook.forecast?.days),
  );
}

async function remove(station, forecast) {
  if (
    !(await confirmed(
      `Delete the forecast of ${forecast.issued}?`,
      "Delete",
      quiet("One that a quote rests on cannot be deleted."),
    ))
  )
    return;
  await send("DELETE", route`/v1/stations/${station.id}/forecasts/${forecast.id}`);
  visit({ station: station.id });
}

function forecastTable(station, forecasts, shown) {
  const row = (each) => [
    link(addressOf("forecasts", { station: station.id, forecast: each.id }), each.issued),
    each.source ?? each.format,
    each.first_date,
    each.last_date,
    String(each.members),
  ];
  const strong = forecasts.findIndex(({ id }) => id === shown);
  return table(
    "This station's latest forecasts",
    ["Issued", "Source", "First day", "Last day", "Members"],
    forecasts.map(row),
    { words: 2, strong },
  );
}

await startPage(async () => {
  const station = await chosenStation();
  if (!station) return;
  const path = route`/v1/stations/${station.id}/forecasts`;
  form.addEventListener("input", () => show("check-view"));
  onSubmit(form, async (action) => {
    const { station: _, ...options } = readForm(form);
    const read = await sendFiles(path + query({ ...options, dry_run: action === "check" }), chosenFiles(form));
    if (read.id) return visit({ station: station.id, forecast: read.id });
    show(
      "check-view",
      element("h2", {}, `Checked the forecast of ${read.issued}; nothing was stored`),
      describe(read),
      notices(read.warnings),
      dayTable(read),
    );
  });
  const forecasts = await forecastsOf(station.id);
  const shown = parameter("forecast") ?? forecasts[0]?.id;
  show("forecast-list", forecasts.length > 0 && forecastTable(station, forecasts, shown));
  await showOutlook(station, shown && (await get(path + route`/${shown}`)));
});
