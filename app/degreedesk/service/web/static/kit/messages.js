// The service's warnings and refusals, which are written for programs too, in the words of the screen.

import { addressOf } from "./address.js";
import { CATALOGUE, CHOICES, FIELDS, INDICES, shortLabel } from "./catalogue.js";
import { element, link } from "./dom.js";
import { stored } from "./lookup.js";
import { bookName, setName, stationName } from "./names.js";

const SEVERITIES = ["serious", "caution", "info"];
/** What only a program can do, and what a person does instead. */
const REPHRASED = [
  [/ To go ahead all the same.*/, ""],
  [/There is no ([a-z ]+) with the id '.*/, "That $1 has been deleted, or the link to it is wrong."],
  [/^Input should/, "This must"],
  [/^Field required/, "This is needed"],
  [/post their period to \S+confirm/g, "press Confirm on the station's page"],
  [/\/v1\/stations\/\S+\/forecasts, or to `read_forecast`/g, "the Forecasts page"],
  [/set `if_different=warn`/, "upload it again, and agree when asked"],
  [/, or (leave out `valuation_id`|give `state`)/, ""],
  [/; give `station_id`/, "; choose a station"],
  [/; give `book_id`/, "; choose one under `book_id`"],
  [/`(history.detrend|use_forecast|quantile_map)` (?:to )?false/, "`$1=false`"],
  [/`tenths` to true or false/, "`tenths` to Degrees or Tenths"],
  [/\ban? `(end|valuation_date)`/g, "`$1`"],
  [/the station's `breaks`/, "“Has it moved?” on the station's page"],
  [/ are null/, " are not given"],
  [/The leg (?:par_\w+ on )?(stn_\w+)/, "At $1"],
  [/Use one with the role `write`/, "Change to one that may write"],
  [/element `(\w+)`|"element": "(\w+)"/g, "daily value `$1$2`"],
  [/\bparameter set/g, "model"],
];
const COLUMNS = { tmax: "maximum", tmin: "minimum", tavg: "reported mean" };
const MODELS = { ...CHOICES.model, ...CHOICES.baseline };
// A name or a cell in quotation marks is the user's own text. What holds a thing is followed by its id, in brackets.
const PARTS = /(“[^”]*”|(?<!\w)'[^']*'(?!\w)|\((?:latest: )?(?:par|quo|sen|bkt|job|bok)_\w+\))/;
const PAGES = {
  par: (set) => addressOf("models", { set }),
  quo: (quote) => addressOf("price", { quote }),
  sen: (study) => addressOf("stress", { study }),
  bkt: (backtest) => addressOf("stress", { backtest }),
  job: () => addressOf("jobs"),
  bok: (book) => addressOf("books", { book }),
};
const positionNames = new Map();

export function namePosition(id, name) {
  positionNames.set(id, name);
}

/** Text and links. */
export function inWords(message) {
  const rephrased = REPHRASED.reduce((text, [said, meant]) => text.replace(said, meant), message);
  return rephrased.split(/(?<=\.) (?=[A-Z`])/).flatMap((sentence, place) => {
    const page = /calibrate /i.test(sentence) ? "models" : document.body.dataset.page;
    const parts = sentence
      .split(PARTS)
      .flatMap((part, at) => (at % 2 ? linked(part) : withNames(inLabels(part, page))));
    return place ? [" ", ...parts] : parts;
  });
}

function linked(part) {
  const [, latest, id, kind] = part.match(/^\((latest: )?((\w{3})_\w+)\)$/) ?? [];
  return id ? ["(", link(PAGES[kind](id), latest ? "see the latest" : "see it"), ")"] : part;
}

function inLabels(text, page) {
  return text
    .replace(/\b[A-Z]{4,}(_[A-Z]+)?\b/g, (name) => (INDICES[name] ? `“${INDICES[name].label}”` : name))
    .replace(
      /`([^`=]+)(?:=([^`]+))?`|\b(t(?:max|min|avg)|[a-z]+_(?:factor|vol|detrended|fit))\b/g,
      (whole, name, value, bare) => (bare ? (COLUMNS[bare] ?? MODELS[bare] ?? whole) : labelOf(name, value, page)),
    )
    .replace(/^the /, (start) => (text.startsWith("`") ? "The " : start));
}

/** A message may name a field by the end of its path alone, or name one of a menu's choices. */
function labelOf(name, value, page) {
  const fields = [FIELDS[page] ?? {}, FIELDS.reading, ...Object.values(FIELDS)].flatMap(Object.entries);
  const [, field] = fields.find(([path]) => path === name || path.endsWith(`.${name}`)) ?? [];
  if (field) return `“${shortLabel(field)}${value ? `: ${field.choices[value] ?? value}` : ""}”`;
  const choice = fields.map(([, each]) => each.choices[name]).find(Boolean);
  return CATALOGUE.words[name] ?? `“${choice ?? name.replace(/(?<=[a-z])[_.](?=[a-z])/g, " ")}”`;
}

function withNames(text) {
  const names = {
    stn: stationName,
    bok: bookName,
    pos: (id) => positionNames.get(id) ?? "without a number",
    par: (id) => (stored(id) ? `“${setName(id)}”` : ""),
    fct: (id) => (stored(id) ? `of ${stored(id).issued}` : ""),
    val: () => "",
  };
  return text.replace(/( ?)\b(stn|bok|pos|par|fct|val)_\w+/g, (whole, space, kind) => {
    const name = names[kind](whole.trim());
    return name && space + name;
  });
}

/** Each is a warning of the API's, or what to show for one of the page's own. The gravest come first. */
export function warningList(warnings) {
  const severity = (warning) => warning.severity ?? CATALOGUE.severities[warning.code] ?? "caution";
  const item = (warning) =>
    element(
      "li",
      { class: severity(warning) },
      severity(warning) === "serious" && element("strong", {}, "Likely wrong. "),
      warning.lead,
      warning.message ? inWords(warning.message) : (warning.content ?? warning),
    );
  const items = SEVERITIES.flatMap((each) => warnings.filter((warning) => warning && severity(warning) === each));
  return items.length > 0 && element("ul", { class: "warnings" }, items.map(item));
}
