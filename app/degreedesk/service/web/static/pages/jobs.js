// Work that runs in the background, whoever started it.

import { addressOf } from "../kit/address.js";
import { get, route } from "../kit/api.js";
import { element, link, paged, quiet, show, small, table } from "../kit/dom.js";
import { moment, percent } from "../kit/format.js";
import { cancelJob } from "../kit/jobs.js";
import { inWords } from "../kit/messages.js";
import { bookName, stationName } from "../kit/names.js";
import { action, startPage } from "../kit/shell.js";
import { describeContract, describeDetails } from "../views/terms.js";

const POLL_MILLISECONDS = 1500;
const KINDS = {
  quote: ["Quote", ({ result_id }) => addressOf("price", { quote: result_id })],
  sensitivity: ["Study", ({ result_id }) => addressOf("stress", { study: result_id })],
  backtest: ["Backtest", ({ result_id }) => addressOf("stress", { backtest: result_id })],
  valuation: [
    "Valuation",
    (job) => addressOf("books", { book: job.result_url.split("/").at(-3), valuation: job.result_id }),
  ],
};
/** By id: the cells of each unfinished job that change. */
const following = new Map();

function describeSubject({ kind, subject }) {
  const { contract, station_ids = [], book_id, valuation_date } = subject ?? {};
  const on = [
    ...station_ids.map(stationName),
    book_id && `book “${bookName(book_id)}”`,
    valuation_date && `valued on ${valuation_date}`,
  ];
  return [
    `${KINDS[kind][0]}${contract ? `: ${describeContract(contract)}` : ""}`,
    small(contract && describeDetails(contract)),
    small(on.filter(Boolean).join("; ")),
  ];
}

function row(job) {
  const cells = { status: element("span"), result: element("span") };
  fill(cells, job);
  if (!job.finished_at) following.set(job.id, cells);
  return [describeSubject(job), cells.status, [moment(job.created_at), small(job.created_by)], cells.result];
}

function fill(cells, job) {
  const progress = job.status === "running" ? `, ${percent(job.progress, 0)}` : "";
  show(cells.status, job.status + progress, job.error && small(inWords(job.error.detail)));
  const cancel = async () => fill(cells, await cancelJob(job.id));
  if (job.finished_at) show(cells.result, job.result_id && link(KINDS[job.kind][1](job), "Open"));
  else if (!cells.result.firstChild) show(cells.result, action("Cancel", cancel));
}

async function follow() {
  for (const [id, cells] of following) {
    const job = await get(route`/v1/jobs/${id}`).catch(() => null); // it is asked for again
    if (job) fill(cells, job);
    if (job?.finished_at) following.delete(id);
  }
  setTimeout(follow, POLL_MILLISECONDS);
}

await startPage(async () => {
  const list = await paged(
    (cursor) => get("/v1/jobs", { cursor, limit: 25 }),
    (jobs) => table("Newest first", ["Job", "Status", "Started", "Result"], jobs.map(row), { words: 2 }),
  );
  show(
    "job-list",
    list || quiet("There has been no job. Backtests run as jobs, and so do heavy quotes, studies and valuations."),
  );
  setTimeout(follow, POLL_MILLISECONDS);
});
