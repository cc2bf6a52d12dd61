// A station's weather forecasts, and what they do to its coming days.

import { addressOf, note, parameter, pricingAddress, replace } from "../kit/address.js";
import { ask, get, query, route, store } from "../kit/api.js";
import { ELEMENTS } from "../kit/catalogue.js";
import { abridged, element, link, quiet, show, table, titled } from "../kit/dom.js";
import { daysBetween, moment } from "../kit/format.js";
import { fieldRefusal, onSubmit, readForm, sendFiles } from "../kit/forms.js";
import { loadForecasts, loadSets, preferredSet, refetch, stored } from "../kit/lookup.js";
import { warningList } from "../kit/messages.js";
import { forecastName, setName } from "../kit/names.js";
import { deleter, ifStillThere, reporting, startPage } from "../kit/shell.js";
import { followStation } from "../kit/station-menu.js";
import { fanChart } from "../views/fan-chart.js";
import { dayTable, dayToRead, describeForecast, isCurrent } from "../views/forecast.js";
import { behindData } from "../views/terms.js";

const DAYS_BEYOND = 10;
const MOST_DAYS = 92;
const MOST_ROWS = 30;
const form = document.getElementById("forecast-form");
const pathOf = (stationId) => route`/v1/stations/${stationId}/forecasts`;

async function showOutlook(station, forecast) {
  const sets = await loadSets(station.id);
  const latest = Object.keys(ELEMENTS).flatMap(
    (name) => preferredSet(sets.filter((set) => set.element === name)) ?? [],
  );
  const set = sets.find(({ id }) => id === parameter("set")) ?? latest[0];
  const showOthers = () => {
    note({ forecast: null });
    return showForecasts(station.id);
  };
  const name = forecast && `forecast of ${forecast.issued}`;
  const cost = "It goes for good, unless a quote or a valuation needs it.";
  const deletion = forecast && deleter(`the ${name}`, cost, pathOf(station.id) + route`/${forecast.id}`, showOthers);
  const title = forecast ? `The ${name}` : "The coming days, with no forecast";
  const toElements = latest
    .filter((each) => each.element !== set.element)
    .map((each) =>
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
    forecast && [describeForecast(forecast), warningList(forecast.warnings), dayTable(forecast)],
  );
  if (!set) return;

  const day = forecast && dayToRead(station, forecast);
  const terms = forecast && {
    valuation_date: isCurrent(station, forecast) ? null : day,
    forecast: { id: forecast.id },
    days: Math.min(daysBetween(day, forecast.last_date) + DAYS_BEYOND, MOST_DAYS),
  };
  // Old days are worth a picture too, which is dated, and stands under the warning.
  const accept = ["stale_data", "fitted_after_valuation_date"];
  const outlook = await ask("/v1/outlooks", { parameter_set_id: set.id, accept, ...terms });
  const warnings = new Map([...(forecast?.warnings ?? []), ...outlook.warnings].map((each) => [each.code, each]));
  show(
    "forecast-view",
    titled(title, forecast && link(pricingAddress({ station, set, forecast }), "Price on it"), toElements, deletion),
    forecast && describeForecast(forecast),
    warningList([behindData(set), ...warnings.values()]),
    fanChart(outlook),
    quiet(`As seen on ${outlook.valuation_date}, by the model ${setName(set.id)}.`),
    forecast && dayTable(forecast, outlook.forecast?.days),
  );
}

function forecastTable(forecasts, shownId) {
  const row = (each) => [
    link(addressOf("forecasts", { station: each.station_id, forecast: each.id }), forecastName(each.id)),
    each.format,
    each.first_date,
    each.last_date,
    String(each.members),
    moment(each.created_at),
  ];
  const header = ["Forecast", "Format", "First day", "Last day", "Members", "Uploaded"];
  const strong = forecasts.findIndex(({ id }) => id === shownId);
  return abridged(forecasts, MOST_ROWS, (shown) =>
    table("This station's forecasts, the latest issue first", header, shown.map(row), { words: 2, strong }),
  );
}

async function showForecasts(stationId) {
  if (!stationId) return show("forecast-view", quiet("Choose a station to see its forecasts."));
  const forecasts = await loadForecasts(stationId);
  const read = (id) => get(pathOf(stationId) + route`/${id}`);
  const shown = (await ifStillThere("forecast", read)) ?? (forecasts[0] && (await read(forecasts[0].id)));
  show("forecast-list", shown && forecastTable(forecasts, shown.id));
  await showOutlook(stored(stationId), shown);
}

await startPage(async () => {
  form.addEventListener("input", () => show("check-view"));
  onSubmit(form, async (action) => {
    const { station, ...options } = readForm(form);
    if (!station) throw fieldRefusal("station", "Choose the station that the forecast is for.");
    const isCheck = action === "check";
    const read = await sendFiles(
      form,
      isCheck ? ask : store,
      pathOf(station) + query({ ...options, dry_run: isCheck }),
    );
    if (isCheck) {
      const title = element("h2", {}, `Checked the forecast of ${read.issued}; nothing was stored`);
      return show("check-view", title, describeForecast(read), warningList(read.warnings), dayTable(read));
    }
    // These two belong to the one file, and the options may serve the next.
    form.elements.file.value = form.elements.issued.value = "";
    show("check-view");
    refetch();
    if (form.elements.station.value !== station) return;
    replace({ station, forecast: read.id });
    await reporting(() => showForecasts(station));
  });
  await followStation(showForecasts);
});
