// A contract on past years, and what those years are made of.

import { quiet, stack, table } from "../kit/dom.js";
import { counted, number, withError } from "../kit/format.js";
import { bestEstimate } from "./price.js";

/** What to call a past year that has not been detrended. */
export function undetrended(isRunning, isAdjusted) {
  if (isRunning) return "So far, then that year";
  return isAdjusted ? "Adjusted for moves" : "As it fell";
}

/** Whether its past years start from this season's days. */
function isJoined({ status, index }) {
  return status === "running" && index.observed_days > 0;
}

export function rawLabel(quote) {
  return undetrended(isJoined(quote), quote.history.adjustments?.length > 0);
}

/** The year of the 29 February that lies in a period after that day, if one does. */
export function leapYearIn({ start, end }, after) {
  const years = [0, 1, 2].map((later) => Number(start.slice(0, 4)) + later).filter(isLeap);
  return years.find((year) => start <= `${year}-02-29` && after < `${year}-02-29` && `${year}-02-29` <= end);
}

function isLeap(year) {
  return new Date(Date.UTC(year, 1, 29)).getUTCMonth() === 1;
}

export function hasPaid(year) {
  return year.payoff !== 0 || year.detrended_payoff !== 0;
}

export function yearsTable(quote) {
  const { years, left_out: leftOut, adjustments } = quote.history;
  const { index } = quote.contract;
  const leapYear = leapYearIn(index, isJoined(quote) ? quote.index.daily[quote.index.observed_days - 1].date : "");
  const isMadeUp = ({ year }) => leapYear && !isLeap(leapYear - Number(index.start.slice(0, 4)) + year);
  const paid = years.filter(hasPaid);
  const largest = Math.max(...paid.flatMap((year) => [year.payoff, year.detrended_payoff]).map(Math.abs));
  const amount = (value) => number(value, largest < 100 ? 2 : 0);
  const row = (year) => [
    `${year.year}${year.filled_days ? "*" : ""}${isMadeUp(year) ? "†" : ""}`,
    number(year.index, 1),
    amount(year.payoff),
    number(year.detrended_index, 1),
    amount(year.detrended_payoff),
  ];
  const count = (name) => years.filter((year) => year[name] !== 0).length;
  const caption = `Of ${counted(years.length, "year")}, ${count("payoff")} paid, and ${count("detrended_payoff")} once detrended`;
  const gaps = leftOut.map((year) => `${year.year} (${counted(year.missing_days, "day")})`).join(", ");
  const notes = [
    isJoined(quote) &&
      `Each year is this season's ${counted(quote.index.observed_days, "day")} so far, and then that year's other days.`,
    adjustments?.length > 0 && "Days are adjusted for the station's moves.",
    paid.some((year) => year.filled_days) && "* Some days were interpolated.",
    leapYear && "† The contract has a 29 February. A year without one is given the mean of its neighbours.",
    gaps && `Left out for missing days: ${gaps}.`,
  ].filter(Boolean);
  return stack(
    paid.length
      ? table(caption, ["Year", "Index", "Payout", "Detrended", "Its payout"], paid.map(row))
      : quiet(`${caption}.`),
    notes.length > 0 && quiet(notes.join(" ")),
  );
}

export function baselineTable(quote) {
  const { history, index, contract } = quote;
  const baselines = [
    ["Burn, not detrended", history.burn.raw],
    ["Burn, detrended", history.burn.detrended],
    ["Normal fit", history.index_fit?.normal],
    ["Gamma fit", history.index_fit?.gamma],
  ].filter(([, baseline]) => baseline);
  const rows = [
    ["This quote", bestEstimate(quote), number(index.mean, 1), number(index.std, 1)],
    ...baselines.map(([name, each]) => [
      name,
      withError(each.expected_payoff, each.standard_error, contract.payoff.limit),
      number(each.index_mean, 1),
      number(each.index_std, 1),
    ]),
  ];
  return table(`Beside ${history.years.length} years of history`, ["Basis", "Payoff", "Index", "Spread"], rows, {
    strong: 0,
  });
}
