// Calibrating a station, and looking at its parameter sets.

import { addressOf, forget, parameter, pricingAddress, visit } from "../kit/address.js";
import { post, route, send } from "../kit/api.js";
import { parameterSet, setsOf } from "../kit/catalog.js";
import { button, confirmed, link, quiet, show, table, titled } from "../kit/dom.js";
import { moment } from "../kit/format.js";
import { fieldRefusal, fillForm, onSubmit, readForm } from "../kit/forms.js";
import { reporting, startPage } from "../kit/shell.js";
import { chosenStation } from "../kit/station-menu.js";
import { fitView } from "../views/fit.js";
import { ELEMENTS, nameSet } from "../views/terms.js";

const form = document.getElementById("calibration-form");

function readAdjustments(text) {
  return text
    .split(";")
    .filter((each) => each.trim())
    .map((each) => {
      const [, date, size] = each.trim().match(/^(\d{4}-\d\d-\d\d)\s+([-+]?\d*\.?\d+)$/) ?? [];
      if (!date)
        throw fieldRefusal(
          "adjustments",
          "Write each step as its date and its size in °C, such as 1994-05-01 -0.77; 2008-01-01 0.4.",
        );
      return { date, size: Number(size) };
    });
}

/** So that calibrating again on newer data keeps the station's moves. */
function proposeLike(set) {
  const adjustments = (set.adjustments ?? []).map(({ date, size }) => `${date} ${size}`).join("; ");
  fillForm(form, { element: set.element, model: set.model, adjustments });
}

async function remove(set, station) {
  if (
    !(await confirmed("Delete this model?", "Delete", quiet("A model that a quote or a book needs cannot be deleted.")))
  )
    return;
  await send("DELETE", route`/v1/parameter-sets/${set.id}`);
  forget("forecasts");
  visit({ station: station.id });
}

function setTable(station, sets, shown) {
  const row = (set) => [
    link(addressOf("models", { station: station.id, set: set.id }), nameSet(set)),
    ELEMENTS[set.element],
    set.revision < station.revision ? "Older than the data" : "Current",
    String(set.warnings.length),
    moment(set.created_at),
  ];
  return table("This station's models", ["Model", "Of", "Data", "Warnings", "Made"], sets.map(row), {
    words: 3,
    strong: sets.findIndex(({ id }) => id === shown),
  });
}

await startPage(async () => {
  const station = await chosenStation();
  if (!station) return;
  onSubmit(form, async () => {
    const { station: _, adjustments, ...options } = readForm(form);
    const set = await post("/v1/calibrations", {
      ...options,
      station_id: station.id,
      adjustments: adjustments && readAdjustments(adjustments),
    });
    visit({ station: station.id, set: set.id });
  });
  const sets = await setsOf(station.id);
  const shown = parameter("set") ?? sets[0]?.id;
  show("set-list", sets.length > 0 && setTable(station, sets, shown));
  if (shown) {
    const set = await parameterSet(shown);
    const deletion = button("Delete", () => reporting(() => remove(set, station)), { class: "danger" });
    show(
      "fit-view",
      titled(nameSet(set), link(pricingAddress({ station, set }), "Price on it"), deletion),
      fitView(set),
    );
    proposeLike(set);
  } else {
    show("fit-view", quiet(station.revision ? "Calibrate the station to see the fit." : "Upload observations first."));
  }
  if (parameter("adjustments"))
    fillForm(form, { adjustments: parameter("adjustments"), element: parameter("element") ?? "mean" });
});
