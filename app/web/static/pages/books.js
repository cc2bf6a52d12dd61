// Books: their positions, and their valuations.

import { offerQuote } from "../book/add-quote.js";
import { addressOf, parameter, visit } from "../kit/address.js";
import { download, get, getAll, post, route, send } from "../kit/api.js";
import { books, station } from "../kit/catalog.js";
import { button, confirmed, link, notices, offer, quiet, show, table, titled } from "../kit/dom.js";
import { counted, daysAfter, moment, number, significant, today } from "../kit/format.js";
import { fillForm, onSubmit, readForm } from "../kit/forms.js";
import { create, resume } from "../kit/jobs.js";
import { reporting, startPage } from "../kit/shell.js";
import { positionCells, valuationView } from "../views/valuation.js";

const MOST_ROWS = 200;
const USUAL_DELAY_DAYS = 7;
const quoteId = parameter("quote");
const pathOf = (book) => route`/v1/books/${book.id}`;

function startOpening(isFirst) {
  const form = document.getElementById("book-form");
  form.closest("details").open = isFirst;
  onSubmit(form, async () => {
    const { name, currency } = readForm(form);
    visit({ book: (await post("/v1/books", { name, currency: currency?.toUpperCase() })).id, quote: quoteId });
  });
}

function startValuing(book, positions) {
  const form = document.getElementById("valuation-form");
  const ids = [...new Set(positions.flatMap((each) => (each.basket ?? [each]).map((leg) => leg.station_id)))];
  const display = (valuation) => visit({ book: book.id, valuation: valuation.id, quote: quoteId });
  form.hidden = positions.length === 0;
  fillForm(form, { valuation_date: proposedDate(ids) });
  onSubmit(form, async () => display(await create(form, `${pathOf(book)}/valuations`, readForm(form))));
  resume(form, display);
}

/** Yesterday, so that today's forecasts serve however late a station is; on old data, the latest of its last days. */
function proposedDate(stationIds) {
  const yesterday = daysAfter(today(), -1);
  const latest =
    stationIds
      .flatMap((id) => station(id)?.last_date ?? [])
      .toSorted()
      .at(-1) ?? yesterday;
  return daysAfter(yesterday, -USUAL_DELAY_DAYS) <= latest && latest < yesterday ? yesterday : latest;
}

function removerFor(book) {
  const remove = async (id, name) => {
    if (!(await confirmed(`Remove position ${name}?`, "Remove", quiet("Stored valuations keep it.")))) return;
    await send("DELETE", pathOf(book) + route`/positions/${id}`);
    visit({ book: book.id, quote: quoteId });
  };
  return (id, name) =>
    button("Remove", () => reporting(() => remove(id, name)), { "aria-label": `Remove position ${name}` });
}

async function removeBook(book) {
  if (!(await confirmed(`Delete ${book.name}?`, "Delete", quiet("Its positions and valuations go for good.")))) return;
  await send("DELETE", pathOf(book));
  visit({});
}

function exporter(label, path, name) {
  return button(label, () => reporting(() => download(path, name)));
}

function positionTable(book, positions) {
  if (!positions.length)
    return quiet(
      "The book is empty. Open a ",
      link(addressOf("quotes"), "stored quote"),
      ", and press “Add to a book”.",
    );
  const remover = removerFor(book);
  const row = (each, place) => [
    `#${place + 1}`,
    ...positionCells(each, each.quantity),
    significant(each.premium, 6),
    remover(each.id, `#${place + 1}`),
  ];
  const caption =
    positions.length > MOST_ROWS
      ? `The latest ${MOST_ROWS} of ${number(positions.length, 0)} positions`
      : "The positions now";
  return table(caption, ["No.", "Contract", "Side", "Premium, each", "Change"], positions.map(row).slice(-MOST_ROWS), {
    words: 2,
  });
}

function showValuation(book, valuation) {
  const isCurrent = valuation.book_revision === book.revision;
  const hasNewData = valuation.stations.some((each) => station(each.station_id)?.revision > each.revision);
  const forecasts = valuation.stations.filter((each) => each.forecast_id).length || valuation.request.forecasts.length;
  show(
    "valuation-view",
    titled(
      `Valued on ${valuation.valuation_date}`,
      exporter("Export marks", pathOf(book) + route`/valuations/${valuation.id}.csv`, "valuation.csv"),
    ),
    notices([
      !isCurrent &&
        "Positions have been added or removed since this valuation, and it does not show that. Value the book again.",
      hasNewData && "Some of its stations have newer data than this valuation read.",
    ]),
    forecasts > 0 && quiet(`With forecasts at ${counted(forecasts, "station")}.`),
    valuationView(valuation, isCurrent && removerFor(book)),
  );
}

function valuationTable(book, valuations, shown) {
  const row = (each) => [
    link(addressOf("books", { book: book.id, valuation: each.id, quote: quoteId }), each.valuation_date),
    ...[each.expected_payout, each.var, each.cvar].map((value) => significant(value)),
    `${significant(100 * each.risk_level, 6)}%`,
    moment(each.created_at),
  ];
  const strong = valuations.findIndex(({ id }) => id === shown);
  return table(
    "The latest valuations",
    ["Valued on", "Expected payout", "VaR", "CVaR", "Level", "Made"],
    valuations.map(row),
    { strong },
  );
}

await startPage(async () => {
  const all = await books();
  const id = parameter("book") ?? all[0]?.id;
  const menu = document.getElementById("book");
  startOpening(!id);
  menu.closest(".field").hidden = !id;
  if (!id) return show("book-view", quiet(`There is no book yet. Open one${quoteId ? " to add the quote to" : ""}.`));
  offer(
    menu,
    all.map((each) => [each.id, each.name]),
    id,
  );
  menu.addEventListener("change", () => visit({ book: menu.value, quote: quoteId }));

  const book = await get(pathOf({ id }));
  const [newestFirst, { items: valuations }] = await Promise.all([
    getAll(`${pathOf(book)}/positions`),
    get(`${pathOf(book)}/valuations`, { limit: 10 }),
  ]);
  const positions = newestFirst.toReversed();
  const shown = parameter("valuation") ?? valuations[0]?.id;
  const valuation = shown && (await get(pathOf(book) + route`/valuations/${shown}`));
  startValuing(book, positions);
  const deletion = button("Delete", () => reporting(() => removeBook(book)), { class: "danger" });
  show(
    "book-view",
    titled(book.name, exporter("Export positions", `${pathOf(book)}/positions.csv`, "positions.csv"), deletion),
    quiet(
      [counted(book.position_count, "position"), book.currency].filter(Boolean).join(", in "),
      !valuation && positions.length > 0 && ". Value the book to see its marks and risk.",
    ),
    valuation?.book_revision !== book.revision && positionTable(book, positions),
  );
  if (valuation) showValuation(book, valuation);
  show("valuation-list", valuations.length > 1 && valuationTable(book, valuations, shown));
  if (quoteId) await offerQuote(book, positions, quoteId);
});
