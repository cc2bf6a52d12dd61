// A quote's two pictures.

import { BLUE, GREY, ORANGE, PALE, axis, chart, dots, line } from "./chart.js";

// The puts and the calls in each structure; a negative count is sold.
const WINGS = { call: [0, 1], put: [1, 0], swap: [-1, 1], collar: [-1, 1], straddle: [1, 1], strangle: [1, 1] };

export function distributionChart(quote) {
  const { edges, probabilities } = quote.index.distribution;
  const middles = probabilities.map((_, bin) => (edges[bin] + edges[bin + 1]) / 2);
  const bars = { name: "Index", type: "bar", x: middles, y: probabilities, marker: { color: PALE } };
  return chart("The index's distribution under the payoff", [bars, line("Payoff", ...payoffLine(quote, edges), ORANGE, { yaxis: "y2" })], {
    bargap: 0.05,
    xaxis: axis("Index points"),
    yaxis: axis("Chance", { tickformat: ".1~%" }),
    yaxis2: axis(quote.currency ?? "Money", { overlaying: "y", side: "right", showgrid: false, rangemode: "tozero", tickmode: "auto" }),
  });
}

export function burnChart(quote) {
  const column = (name) => quote.history.years.map((year) => year[name]);
  const years = column("year");
  const span = [years[0] - 0.5, years.at(-1) + 0.5];
  const levels = [quote.strike, quote.lower_strike, quote.upper_strike].filter((strike) => strike !== null);
  const paid = { customdata: column("detrended_payoff"), hovertemplate: "%{x}: %{y:.1f}, paying %{customdata:,.0f}<extra></extra>" };
  return chart(
    "Burn by year",
    [
      dots("As it fell", years, column("index"), GREY),
      { ...line("Detrended", years, column("detrended_index"), BLUE, { mode: "lines+markers" }), ...paid },
      ...levels.map((strike, place) => line("Strike", span, [strike, strike], ORANGE, { showlegend: place === 0 })),
    ],
    { xaxis: axis("", { tickformat: "d" }), yaxis: axis("Index points") },
  );
}

/** The corners of the payoff, for drawing only: no figure comes from this. */
function payoffLine({ contract, strike, lower_strike, upper_strike }, edges) {
  const { type, tick, limit, direction } = contract.payoff;
  const [lower, upper] = [lower_strike ?? strike, upper_strike ?? strike];
  const [least, most] = [Math.min(edges[0], lower), Math.max(edges.at(-1), upper)];
  if (type === "binary") {
    const paid = limit ?? tick;
    return [[least, strike, strike, most], direction === "below" ? [paid, paid, 0, 0] : [0, 0, paid, paid]];
  }
  const cap = limit ?? Infinity;
  const capped = (points) => Math.min(Math.max(tick * points, 0), cap);
  const [puts, calls] = WINGS[type];
  const corners = [least, Math.max(lower - cap / tick, least), lower, upper, Math.min(upper + cap / tick, most), most];
  return [corners, corners.map((level) => puts * capped(lower - level) + calls * capped(level - upper))];
}
