// One stored quote, laid out for paper.

import { addressOf, parameter } from "../kit/address.js";
import { get, route } from "../kit/api.js";
import { element, show } from "../kit/dom.js";
import { startPage } from "../kit/shell.js";
import { quoteView } from "../views/quote.js";
import { describeContract, describePlace } from "../views/terms.js";

document.getElementById("print").addEventListener("click", () => print());

await startPage(async () => {
  const quote = await get(route`/v1/quotes/${parameter("sheet")}`);
  document.title = `Quote ${quote.id}`;
  document.getElementById("reopen").href = addressOf("price", { quote: quote.id });
  if (quote.basket || quote.station_id) show("title", `Quote for ${quote.basket ? "a basket" : describePlace(quote)}`);
  show("sheet", element("h2", {}, describeContract(quote.contract)), await quoteView(quote));
});
