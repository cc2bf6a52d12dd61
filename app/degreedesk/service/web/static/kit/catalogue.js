// The indices, payoffs and labels of catalogue.toml, which the page carries.

export const CATALOGUE = JSON.parse(document.getElementById("catalogue").textContent);
export const { indices: INDICES, payoffs: PAYOFFS, choices: CHOICES, fields: FIELDS } = CATALOGUE;
export const ELEMENTS = { mean: "daily means", tmax: "daily maxima", tmin: "daily minima" };

/** A field's label inside a sentence, without the unit or the hint that follows it. */
export function shortLabel({ label }) {
  return label.replace(/(, | \(|: ).*/, "");
}

/** A label inside a sentence. */
export function lowered(label) {
  return label[0].toLowerCase() + label.slice(1);
}

export function paysFixedSum({ type }) {
  return !PAYOFFS[type].terms.includes("tick");
}

/** What a payoff pays far below, between and far above its strikes, in limits. */
export function profileOf({ type, direction }) {
  return PAYOFFS[type].profiles[direction || "above"];
}
