// One stored quote, laid out for paper.

import "./key.js";
import { get } from "./api.js";
import { element, figures, number, percent, quiet, show, table } from "./dom.js";
import { describeSet } from "./fit-view.js";
import { money, quoteView } from "./quote-view.js";

const MEASURES = {
  SPELL_ABOVE: "Longest run of days",
  SPELL_BELOW: "Longest run of days",
  MAXIMUM: "Highest day",
  MINIMUM: "Lowest day",
};

const sheet = document.getElementById("sheet");
document.getElementById("print").addEventListener("click", () => print());

try {
  const quote = await get(`/v1/quotes/${encodeURIComponent(new URLSearchParams(location.search).get("sheet"))}`);
  const [station, set] = await Promise.all([
    quote.station_id && get(`/v1/stations/${quote.station_id}`),
    quote.parameter_set_id && get(`/v1/parameter-sets/${quote.parameter_set_id}`),
  ]);
  const legs = await Promise.all((quote.basket ?? []).map((leg) => get(`/v1/stations/${leg.station_id}`)));
  const subject = quote.basket ? "a basket" : station?.name;
  const [title, ...body] = quoteView(quote);
  document.title = `Quote ${quote.id}`;
  show(sheet, element("h1", {}, subject ? `Quote for ${subject}` : "Quote"), title, terms(quote), quote.basket && basketTable(quote, legs), ...body, provenance(quote, set));
} catch (failure) {
  show(sheet, element("p", { class: "error", role: "alert" }, failure.message));
}

function terms({ contract: { index, payoff }, currency }) {
  return figures([
    payoff.tick && ["Tick, a point", money(payoff.tick, currency)],
    payoff.direction && ["Pays", `At or ${payoff.direction} the strike`],
    ["Limit", payoff.limit ? money(payoff.limit, currency) : "None"],
    MEASURES[index.type] && ["Index", MEASURES[index.type]],
    typeof index.threshold === "number" && ["A day on the threshold", index.inclusive ? "Counts" : "Does not count"],
    index.daily_mean && ["Daily mean", index.daily_mean === "midpoint" ? "(max + min) / 2" : "As reported"],
    index.resolution && ["Read in", index.resolution],
    ["Rounding", index.rounding ? `Half up, to ${index.rounding}°` : "None"],
    index.fill && ["Missing days", index.fill],
  ]);
}

function basketTable({ basket }, stations) {
  const row = (leg, place) => [
    stations[place].name + (leg.forecast ? `, on the forecast of ${leg.forecast.issued}` : ""),
    String(leg.weight),
    leg.index_mean === null ? "" : number(leg.index_mean, 1),
    leg.variance_share === null ? "" : percent(leg.variance_share),
  ];
  return table("A weighted sum of the stations' indices", ["Station", "Weight", "Index mean", "Share of variance"], basket.map(row));
}

function provenance(quote, set) {
  const maker = quote.created_by ? ` by ${quote.created_by}` : "";
  const parts = [
    `Quote ${quote.id}, made ${quote.created_at.slice(0, 16).replace("T", " ")} UTC${maker}.`,
    quote.station_id && `Station ${quote.station_id}, data revision ${quote.revision}.`,
    ...(quote.basket ?? []).map((leg) => `Station ${leg.station_id}, data revision ${leg.revision}${leg.parameter_set_id ? `, parameter set ${leg.parameter_set_id}` : ""}.`),
    quote.marginal && `Book ${quote.request.book_id}, valuation ${quote.marginal.valuation_id}.`,
    set && `Parameter set ${set.id}: ${describeSet(set)}.`,
    quote.paths > 0 && `Seed ${quote.seed}.`,
  ];
  return quiet(parts.filter(Boolean).join(" "));
}
