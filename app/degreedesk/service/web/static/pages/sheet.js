// One stored quote, laid out for paper.

import { addressOf } from "../kit/address.js";
import { get, route } from "../kit/api.js";
import { element, link, quiet, show } from "../kit/dom.js";
import { ifStillThere, startPage } from "../kit/shell.js";
import { quoteView } from "../views/quote.js";
import { describeContract, describePlace } from "../views/terms.js";

// A4 within its margins, in CSS pixels, with a little to spare.
const PAGE_HEIGHT = 1020;
const ZOOMS = [1, 0.95, 0.9, 0.85, 0.8];

document.getElementById("print").addEventListener("click", () => print());

// It is shrunk to one page while it stays legible. Otherwise the past years go whole onto a second.
addEventListener("beforeprint", () => {
  const [sheet, paper] = [document.querySelector("main"), document.getElementById("paper").sheet.media];
  const fits = (zoom) => {
    sheet.style.setProperty("--zoom", zoom);
    return sheet.getBoundingClientRect().height <= PAGE_HEIGHT;
  };
  paper.appendMedium("screen");
  if (!ZOOMS.some(fits)) fits(1);
  paper.deleteMedium("screen");
});

await startPage(async () => {
  const quote = await ifStillThere("sheet", (id) => get(route`/v1/quotes/${id}`));
  if (!quote) return show("sheet", quiet(link(addressOf("quotes"), "See the stored quotes")));
  document.title = `Quote ${quote.id}`;
  document.getElementById("reopen").href = addressOf("price", { quote: quote.id });
  if (quote.basket || quote.station_id) show("title", `Quote for ${quote.basket ? "a basket" : describePlace(quote)}`);
  show("sheet", element("h2", {}, describeContract(quote.contract)), await quoteView(quote));
});
