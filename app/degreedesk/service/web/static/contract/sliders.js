// A slider under each strike.

import { pick, price } from "../kit/api.js";
import { INDICES } from "../kit/catalogue.js";
import { element } from "../kit/dom.js";
import { enter } from "../kit/forms.js";
import { ON_HISTORY } from "../views/price.js";
import { form } from "./form.js";

export const STRIKES = ["strike", "lower_strike", "upper_strike"];
const ENDS = [0.01, 0.99];
const sliders = new Map();
/** The request whose index the sliders in points now span. */
let spanned;

for (const name of STRIKES.flatMap((each) => [each, `${each}_quantile`])) {
  const field = form.elements[`contract.payoff.${name}`];
  const slider = element("input", { type: "range", "aria-label": `Drag the ${name.replaceAll("_", " ")}` });
  Object.assign(slider, name.endsWith("quantile") ? { min: ENDS[0], max: ENDS[1], step: 0.01 } : { disabled: true });
  slider.addEventListener("input", (event) => {
    event.stopPropagation();
    enter(field, slider.value);
  });
  field.after(slider);
  sliders.set(field, slider);
}

export function placeSliders() {
  for (const [field, slider] of sliders)
    if (slider !== document.activeElement && field.value !== "") slider.value = field.value;
}

/** Sliders in points run over 98% of the index's distribution. A settled index has none, and they are off. */
export async function spanSliders(terms) {
  const { basket, method, contract } = terms;
  if (form.elements.strike_as.value !== "points") return;
  const request = {
    ...pick(terms, [
      "parameter_set_id",
      "station_id",
      "basket",
      "forecast",
      "use_forecast",
      "valuation_date",
      "history",
      "accept",
    ]),
    ...(ON_HISTORY.includes(method) ? { method } : { tolerance: 0.5 }),
    contract: { ...contract, payoff: { type: "call", strike_quantile: 0.5 } },
    ladder: { strike_quantiles: ENDS },
  };
  if (spanned === JSON.stringify(request)) return;
  spanned = JSON.stringify(request);
  const [low, high] = await price(request).then(
    ({ ladder }) => ladder.map((rung) => rung.strike),
    () => [],
  );
  const step = INDICES[contract.index.type].is_count && !basket ? 1 : 10 ** Math.floor(Math.log10((high - low) / 30));
  const span = { min: Number((Math.floor(low / step) * step).toPrecision(12)), max: high + step, step };
  for (const name of STRIKES)
    Object.assign(sliders.get(form.elements[`contract.payoff.${name}`]), high > low ? span : {}, {
      disabled: !(high > low),
    });
  placeSliders();
}
