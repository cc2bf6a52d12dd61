// The search for a station's moves against its neighbours.

import { addressOf, parameter, parameters, replace } from "../kit/address.js";
import { get, query, route } from "../kit/api.js";
import { ELEMENTS } from "../kit/catalogue.js";
import { actions, element, link, quiet, show, table } from "../kit/dom.js";
import { number, signed } from "../kit/format.js";
import { attempt, fieldRefusal, fillForm, onSubmit } from "../kit/forms.js";
import { stations } from "../kit/lookup.js";
import { warningList } from "../kit/messages.js";
import { stationName } from "../kit/names.js";

const form = document.getElementById("breaks-form");

export function startBreaks(station) {
  const asked = parameters().getAll("neighbour");
  const boxes = stations()
    .filter(({ id, revision }) => revision && id !== station.id)
    .map(({ id }) => Object.assign(element("input", { type: "checkbox", value: id }), { checked: asked.includes(id) }));
  show(
    "neighbours",
    boxes.length
      ? boxes.map((box) => element("label", {}, box, stationName(box.value)))
      : quiet("Upload some nearby stations first."),
  );
  fillForm(form, { element: parameter("element") ?? "mean" });

  async function search() {
    const fields = {
      neighbour: boxes.filter((box) => box.checked).map((box) => box.value),
      element: form.elements.element.value,
    };
    if (!fields.neighbour.length)
      throw fieldRefusal("", "Tick the neighbours to compare with: three or more near ones are best.");
    replace(query({ station: station.id, ...fields }));
    show("breaks-view", breaksView(await get(route`/v1/stations/${station.id}/breaks`, fields)));
  }
  form.addEventListener("input", () => show("breaks-view"));
  onSubmit(form, search);
  if (asked.length) return attempt(form, search);
}

function breaksView(found) {
  const step = (each) => [each.date, `${signed(number(each.size))} ± ${number(each.standard_error)}`];
  const neighbour = (each) => [
    stationName(each.station_id),
    number(each.correlation),
    number(each.overlap_days, 0),
    each.sizes.map((size) => (size ? signed(number(size.size)) : "–")).join(", ") || "–",
  ];
  const adjustments = found.breaks.map(({ date, size }) => `${date} ${size.toFixed(3)}`).join("; ");
  const searched = `${ELEMENTS[found.element]} from ${found.start} to ${found.end}`;
  return [
    found.breaks.length
      ? table(`Steps in the ${searched}`, ["From", "Size, °C"], found.breaks.map(step))
      : quiet(`No step was found in the ${searched}.`),
    quiet(`A step under ${number(found.detectable_size)} °C, or one near either end, may well be missed.`),
    warningList(found.warnings),
    table(
      "The neighbours",
      ["Station", "Correlation", "Common days", "Steps against it, °C"],
      found.neighbours.map(neighbour),
    ),
    adjustments &&
      actions(
        link(
          addressOf("models", { station: found.station_id, element: found.element, adjustments }),
          "Calibrate with these adjustments",
        ),
      ),
  ];
}
