// Pricing. The price follows the terms as they change, and nothing is stored until Quote.

import { addingAddress } from "../book/address.js";
import { choices, form, keepStrikes, loadForm, readRequest, settle, terms } from "../contract/form.js";
import { placeSliders, STRIKES, spanSliders } from "../contract/sliders.js";
import { loadQuote } from "../contract/stored.js";
import { addressOf, note, parameter, parameters, rememberContract, replace, sheetAddress } from "../kit/address.js";
import { get, pick, price, route } from "../kit/api.js";
import { actions, element, link, pair, quiet, show, titled } from "../kit/dom.js";
import { counted } from "../kit/format.js";
import { oneAtATime, onSubmit, overrider, showErrors, shownErrors } from "../kit/forms.js";
import { create, resume } from "../kit/jobs.js";
import { stations } from "../kit/lookup.js";
import { inWords, warningList } from "../kit/messages.js";
import { ifStillThere, startPage } from "../kit/shell.js";
import { headline, inBrief, isOnModel, ladderTable, methodLine, premiumTable } from "../views/price.js";
import { quoteView } from "../views/quote.js";
import { priceByStrikeChart } from "../views/quote-charts.js";
import { describeContract, describeModels, describePlace, describeSize } from "../views/terms.js";

const PAUSE_MILLISECONDS = 120;
const view = document.getElementById("quote-view");
/** Rises with each edit, so that an answer can tell whether its terms are still those in the form. */
let edits = 0;
/** The count of edits at which a stored quote was last shown. */
let quotedAt = -1;
let lastQuote;

const followTerms = oneAtATime(async () => {
  await new Promise((resolve) => setTimeout(resolve, PAUSE_MILLISECONDS));
  const at = edits;
  const isWanted = () => quotedAt < at;
  try {
    await settle();
    if (!isWanted()) return;
    writeAddress();
    placeSliders();
    const [request, tradeDate] = [readRequest(), terms.value("premium.trade_date")];
    const priced = { ...(await price(request)), contract: request.contract };
    const burn = await burnOf(request, priced);
    if (!isWanted()) return;
    display(priced, liveView(request, priced, burn, tradeDate));
    await spanSliders(request);
  } catch (failure) {
    if (!isWanted() || at !== edits) return;
    if (failure.code === "too_much_work")
      return display(null, quiet("These terms are too heavy to price as you type. Quote runs them as a job."));
    display(null);
    showErrors(form, failure);
    display(
      null,
      element("h2", {}, "These terms have no price"),
      shownErrors(form).map((text) => quiet(text)),
      actions(overrider(form, failure)),
    );
  } finally {
    if (at === edits) view.setAttribute("aria-busy", false);
  }
});

function display(priced, ...children) {
  show("price-in-brief", priced && inBrief(priced));
  show(view, children);
}

function writeAddress() {
  const job = parameter("job");
  replace({ ...choices(), ...(job && { job }), ...(job && parameter("edited") && { edited: "yes" }) });
  rememberContract(choices());
}

/** The same contract on past years, or nothing where they give no price. */
function burnOf(request, priced) {
  if (!isOnModel(priced)) return null;
  const { basket, contract } = request;
  const struck = { ...pick(contract.payoff, ["type", "direction", "tick", "limit"]), ...pick(priced, STRIKES) };
  return price({
    ...pick(request, ["parameter_set_id", "station_id", "history", "accept"]),
    valuation_date: priced.valuation_date,
    method: "burn",
    basket: basket?.map((leg) => ({ ...leg, forecast: null })),
    contract: { ...contract, payoff: struck },
  }).catch(() => null);
}

function liveView(request, priced, burn, tradeDate) {
  const { ladder, forecast_ids: forecasts } = priced;
  const byStrikeAlone = ladder?.length > 1 && priced.strike !== null && !request.ladder.limits;
  const burnNote = `burn, ${request.history?.detrend === false ? "not " : ""}detrended${priced.so_far ? ", after the days so far" : ""}`;
  return [
    titled(describeContract(request.contract), element("span", { class: "badge" }, "Live price, not stored")),
    quiet(
      [describePlace(request), describeModels(request), describeSize(request.contract.payoff)]
        .filter(Boolean)
        .join("; "),
    ),
    headline(priced, burn, burnNote),
    warningList(priced.warnings),
    methodLine(
      priced,
      `Valued on ${priced.valuation_date}${forecasts.length ? `, with ${counted(forecasts.length, "forecast")}` : ""}.`,
      "Quote stores it, and adds the distribution and each past year.",
    ),
    pair(
      byStrikeAlone && priceByStrikeChart(priced),
      premiumTable(priced, { ...request.premium, trade_date: tradeDate }),
    ),
    ladder && ladderTable(ladder),
  ];
}

/** `lost` are fields of its request that the form cannot hold. */
async function showQuote(quote, lost = []) {
  const at = edits;
  const body = await quoteView(quote);
  if (at !== edits) return mention(quote);
  [quotedAt, lastQuote] = [at, quote];
  const uses = [
    link(sheetAddress(quote.id), "Sheet"),
    link(addressOf("stress", { quote: quote.id }), "Stress it"),
    link(addingAddress(quote), "Add to a book"),
  ];
  const names = lost.map((name) => `\`${name}\``).join(", ");
  const dropped =
    names &&
    inWords(`The form has no place for this quote's ${names}. Once you edit or quote it again, that is left out.`);
  display(
    quote,
    titled(describeContract(quote.contract), uses),
    quiet(describePlace(quote)),
    warningList([dropped]),
    body,
  );
  view.setAttribute("aria-busy", false);
  replace({ quote: quote.id });
  placeSliders();
}

/** For a quote whose terms have been changed in the form while it was made. */
function mention(quote) {
  show(
    "earlier-quote",
    warningList([
      ["The quote on your earlier terms is ready. ", link(addressOf("price", { quote: quote.id }), "Open it")],
    ]),
  );
}

await startPage(async () => {
  const quote = await ifStillThere("quote", (id) => get(route`/v1/quotes/${id}`));
  if (!stations().length && !quote) {
    return show(
      "content",
      quiet("There is no station yet. ", link(addressOf("stations"), "Upload a station's file"), " to price on it."),
    );
  }
  const lost = quote ? await loadQuote(quote) : await loadForm(Object.fromEntries(parameters()));

  onSubmit(form, async () => {
    await settle();
    const at = edits;
    writeAddress();
    const made = await create(form, "/v1/quotes", readRequest());
    await (at === edits ? showQuote(made) : mention(made));
  });
  form.addEventListener("input", ({ target }) => {
    if (quotedAt === edits && target.name === "valuation_date") keepStrikes(lastQuote);
    edits += 1;
    if (parameter("job")) note({ edited: "yes" });
    // A price must not pass for that of terms which have changed since.
    view.setAttribute("aria-busy", true);
    settle().catch(() => {});
    followTerms();
  });
  resume(form, (made) => (parameter("edited") ? mention(made) : showQuote(made)));
  if (!quote) return followTerms();
  await showQuote(quote, lost);
  await spanSliders({ ...quote.request, contract: quote.contract });
});
