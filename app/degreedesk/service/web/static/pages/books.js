// Books: their positions, and their valuations.

import { offerQuote } from "../book/add-quote.js";
import { describeForecasts, form, proposeFor, readValuation } from "../book/form.js";
import { addressOf, here, note, parameter, visit } from "../kit/address.js";
import { change, get, getAll, route, store } from "../kit/api.js";
import { abridged, confirmed, link, offer, quiet, show, small, table, titled } from "../kit/dom.js";
import { counted, listed, moment, money, number, term } from "../kit/format.js";
import { onSubmit, readForm } from "../kit/forms.js";
import { create, resume } from "../kit/jobs.js";
import { books, legsOf, loadSetsOf, stored } from "../kit/lookup.js";
import { namePosition } from "../kit/messages.js";
import { bookName, named } from "../kit/names.js";
import { action, deleter, exporter, ifStillThere, startPage } from "../kit/shell.js";
import { MOST_ROWS, positionCells, valuationView } from "../views/valuation.js";

const MOST_VALUATIONS = 10;
const pathOf = (book) => route`/v1/books/${book.id}`;

function startOpening(isFirst) {
  const opening = document.getElementById("book-form");
  opening.closest("details").open = isFirst;
  onSubmit(opening, async () => {
    const { name, currency } = readForm(opening);
    await visit(forBook((await store("/v1/books", { name, currency: currency?.toUpperCase() })).id));
  });
}

/** Another book is valued on the same chosen terms, but for this one's overrides and named forecasts. */
function forBook(book) {
  return here({
    book,
    valuation: null,
    job: null,
    accept: null,
    ...(/fct_/.test(parameter("forecasts")) && { forecasts: null }),
  });
}

function removerFor(book) {
  const remove = async (id, name) => {
    if (!(await confirmed(`Remove position ${name}?`, "Remove", quiet("Stored valuations keep it.")))) return;
    await change("DELETE", pathOf(book) + route`/positions/${id}`);
    await visit(here({ valuation: null }));
  };
  return (id, name) => action("Remove", () => remove(id, name), { "aria-label": `Remove position ${name}` });
}

/** `positions` are newest first. */
function positionTable(book, positions) {
  if (!positions.length)
    return quiet(
      "The book is empty. Open a ",
      link(addressOf("quotes"), "stored quote"),
      ", and press “Add to a book”.",
    );
  const remover = removerFor(book);
  const row = (each) => [
    `#${each.number}`,
    ...positionCells(each, each.quantity),
    money(each.premium),
    remover(each.id, `#${each.number}`),
  ];
  return abridged(positions, MOST_ROWS, (shown) =>
    table(
      shown.length < positions.length
        ? `The latest ${shown.length} of ${number(positions.length, 0)} positions`
        : "The positions now",
      ["No.", "Contract", "Side", "Premium, each", "Change"],
      shown.toReversed().map(row),
      { words: 2 },
    ),
  );
}

function describeRun({ request }) {
  return `Forecasts: ${describeForecasts(request).toLowerCase()}; ${number(request.scenarios, 0)} scenarios; seed ${request.seed}`;
}

/** `summary` is its item in the list. */
function showValuation(book, positions, valuation, summary) {
  const isCurrent = valuation.book_revision === book.revision;
  const path = pathOf(book) + route`/valuations/${valuation.id}`;
  const forecasts = valuation.stations.filter((each) => each.forecast_id).length || valuation.request.forecasts.length;
  const behind = valuation.positions.filter(
    ({ request, status }) =>
      status !== "settled" &&
      legsOf(request).some((leg) => /older|undone/.test(stored(leg.parameter_set_id).data_status)),
  );
  show(
    "valuation-view",
    titled(
      `Valued on ${valuation.valuation_date}`,
      exporter("Export marks", `${path}.csv`, `${book.name} ${valuation.valuation_date}`),
      deleter(`the valuation of ${valuation.valuation_date}`, "It goes for good.", path, () =>
        visit(here({ valuation: null })),
      ),
    ),
    quiet(
      `${describeRun(summary)}. ${forecasts ? `A forecast served at ${counted(forecasts, "station")}` : "No forecast served"}.`,
    ),
    valuationView(valuation, positions, isCurrent && removerFor(book), [
      !isCurrent &&
        "Positions have been added or removed since this valuation, and it does not show that. Value the book again.",
      valuation.stations.some((each) => stored(each.station_id)?.revision > each.revision) &&
        "Some of its stations have newer data than this valuation read.",
      behind.length > 0 &&
        `The fit is older than the data for ${counted(behind.length, "open position")}, marked below. To use a new fit, book the deal on it.`,
    ]),
  );
}

function valuationTable(book, valuations, shownId) {
  const row = (each) => [
    link(addressOf("books", here({ valuation: each.id, job: null })), each.valuation_date),
    [
      describeRun(each),
      small(
        each.book_revision === book.revision
          ? "The positions now"
          : `${counted(book.revision - each.book_revision, "change")} of position ago`,
      ),
    ],
    ...[each.expected_payout, each.var, each.cvar].map(listed),
    `${term(100 * each.risk_level)}%`,
    moment(each.created_at),
  ];
  const header = ["Valued on", "Terms", "Expected payout", "VaR", "CVaR", "Level", "Made"];
  const strong = valuations.findIndex(({ id }) => id === shownId);
  return abridged(valuations, MOST_VALUATIONS, (shown) =>
    table("Valuations, the latest first", header, shown.map(row), { strong, words: 2 }),
  );
}

/** As it now stands. `showQuote` is that of the quote that it is offered, if any. */
async function showBook(id, quote, showQuote) {
  const path = pathOf({ id });
  const [book, positions, valuations] = await Promise.all([
    get(path),
    getAll(`${path}/positions`),
    getAll(`${path}/valuations`),
  ]);
  const read = (valuationId) => get(path + route`/valuations/${valuationId}`);
  const valuation = (await ifStillThere("valuation", read)) ?? (valuations[0] && (await read(valuations[0].id)));
  const legs = [...positions, ...(quote ? [quote] : [])].flatMap(legsOf);
  await Promise.all([
    proposeFor([...new Set(legs.flatMap((leg) => leg.station_id ?? []))], valuations),
    loadSetsOf([...legs, ...(valuation?.positions ?? []).map(({ request }) => request)]),
  ]);
  for (const each of positions) namePosition(each.id, `#${each.number}`);
  form.hidden = legs.length === 0;
  show(
    "book-view",
    titled(
      bookName(id),
      exporter("Export positions", `${path}/positions.csv`, `${book.name} positions`),
      deleter(bookName(id), "Its positions and valuations go for good.", path, () => visit({})),
    ),
    quiet(
      [counted(book.position_count, "position"), book.currency].filter(Boolean).join(", in "),
      !valuation && positions.length > 0 && ". Value the book to see its marks and risk.",
    ),
    valuation?.book_revision !== book.revision && positionTable(book, positions),
  );
  if (valuation)
    showValuation(book, positions, valuation, valuations.find((each) => each.id === valuation.id) ?? valuation);
  show("valuation-list", valuations.length > 1 && valuationTable(book, valuations, valuation.id));
  await showQuote?.(positions);
}

await startPage(async () => {
  const quote = await ifStillThere("quote", (id) => get(route`/v1/quotes/${id}`));
  const asked = await ifStillThere("book", (id) => get(pathOf({ id })));
  const book = asked === undefined ? books()[0] : asked;
  const menu = document.getElementById("book");
  startOpening(!books().length);
  menu.closest(".field").hidden = !books().length;
  offer(menu, [...(book ? [] : [["", "Choose a book"]]), ...named(books(), bookName)], book?.id);
  menu.addEventListener("change", () => visit(forBook(menu.value)));
  if (!book) {
    const lack = books().length ? "Choose a book, or open one" : "There is no book yet. Open one";
    return show("book-view", quiet(`${lack}${quote ? " to add the quote to" : ""}.`));
  }
  note({ book: book.id });
  const showQuote = quote && offerQuote(book, quote);
  const display = async ({ id }) => {
    note({ valuation: id });
    await showBook(book.id, quote, showQuote);
  };
  onSubmit(form, async () => display(await create(form, `${pathOf(book)}/valuations`, readValuation())));
  await showBook(book.id, quote, showQuote);
  resume(form, display);
});
