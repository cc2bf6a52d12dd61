// A station's revisions: what each did, taking one back, and going back to one.

import { addressOf, visit } from "../kit/address.js";
import { change, get, getAll, query, Refusal, route, store } from "../kit/api.js";
import { actions, confirmed, element, link, paged, quiet, show, small, table, titled } from "../kit/dom.js";
import { counted, moment, number } from "../kit/format.js";
import { fieldRefusal, onSubmit, readForm } from "../kit/forms.js";
import { action, ifStillThere } from "../kit/shell.js";
import { uploadReport } from "../views/upload-report.js";

const PAGE_SIZE = 20;
const MOST_LISTED = 8;
const ACTIONS = {
  upload: "Upload",
  removal: "Removal",
  restore: "Restore",
  confirmation: "Confirmation",
  undo: "Undo",
};
const pathOf = (station) => route`/v1/stations/${station.id}`;

function title({ action, target }) {
  return ACTIONS[action] + (target === null ? "" : ` of revision ${target}`);
}

function describeChanges({ action, added, corrected, removed, confirmed, report }) {
  if (action === "confirmation") return `${counted(confirmed, "value")} confirmed`;
  const days = report?.first_date ? `, for ${report.first_date} to ${report.last_date}` : "";
  return `${counted(added, "value")} added, ${number(corrected, 0)} replaced and ${number(removed, 0)} removed${days}`;
}

/** One that itself took changes back is not undone, which would bring them back unasked. */
function stands({ action, undone }) {
  return !undone && action !== "restore" && action !== "undo";
}

export async function showRevision(station) {
  const revision = await ifStillThere("revision", (wanted) => get(pathOf(station) + route`/revisions/${wanted}`));
  if (!revision) return;
  show(
    "revision-view",
    titled(
      `${title(revision)}, as revision ${revision.revision}${revision.undone ? ": undone" : ""}`,
      stands(revision) && action("Undo", () => undo(station, revision)),
    ),
    revision.report ? uploadReport(revision.report) : quiet(`${describeChanges(revision)}.`),
  );
  // On a phone the form comes first, and a grave warning must not lie below it unseen.
  document.querySelector("#revision-view .serious")?.scrollIntoView({ block: "nearest" });
}

export async function showRevisions(station) {
  const row = (each) => [
    [
      link(addressOf("stations", { station: station.id, revision: each.revision }), `${each.revision}: ${title(each)}`),
      small(each.undone ? "undone" : each.revision === station.revision && "current"),
    ],
    `${moment(each.created_at)}${each.created_by ? `, ${each.created_by}` : ""}`,
    ...[each.added, each.corrected, each.removed].map((count) => number(count, 0)),
    actions(
      stands(each) && action("Undo", () => undo(station, each), { "aria-label": `Undo revision ${each.revision}` }),
      each.revision < station.revision &&
        action("Restore", () => restore(station, each), { "aria-label": `Restore revision ${each.revision}` }),
    ),
  ];
  const header = ["Revision", "Made", "Added", "Replaced", "Removed", "Change"];
  const fetchPage = (cursor) => get(`${pathOf(station)}/revisions`, { limit: PAGE_SIZE, cursor });
  show("revision-list", await paged(fetchPage, (items) => table("Revisions", header, items.map(row), { words: 2 })));

  const form = document.getElementById("removal-form");
  onSubmit(form, async () => {
    const { revision } = await change(
      "DELETE",
      `${pathOf(station)}/observations${query(readForm(form).removal ?? {})}`,
    );
    if (revision === station.revision) throw fieldRefusal("start", "The station has no observation in this period.");
    await visit({ station: station.id, revision });
  });
}

async function undo(station, revision) {
  const effect = quiet(
    `It had ${describeChanges(revision)}. That is taken back, and what other revisions brought stays.`,
  );
  if (await confirmed(`Undo revision ${revision.revision}?`, "Undo", effect))
    await revise(station, `/revisions/${revision.revision}/undo`);
}

async function restore(station, { revision, undone }) {
  const all = await getAll(`${pathOf(station)}/revisions`);
  const lost = all.filter((each) => each.revision > revision && stands(each));
  const back = all.filter((each) => each.revision > revision && each.action === "undo" && each.target <= revision);
  const item = (each) => element("li", {}, `${each.revision}: ${title(each)}. ${describeChanges(each)}.`);
  const effect = [
    quiet("The station gets back the very values that it had then."),
    (undone || back.length > 0) && quiet("They include changes that have since been undone."),
    lost.length > 0 && [
      element("p", {}, `It takes back ${counted(lost.length, "later change")}, with any good days that came since:`),
      element("ul", { class: "reading" }, lost.slice(0, MOST_LISTED).map(item)),
      quiet(lost.length > MOST_LISTED && "And earlier ones. ", "To take back just one, cancel and press its Undo."),
    ],
  ];
  if (await confirmed(`Go back to revision ${revision}?`, "Restore", effect))
    await revise(station, "/restore", { revision });
}

async function revise(station, path, body) {
  // Someone else's upload since this page was loaded would be undone unseen.
  if ((await get(pathOf(station))).revision !== station.revision) {
    throw new Refusal({
      detail: "The station has changed since this page was loaded. Reload it, and look at its revisions first.",
    });
  }
  await visit({ station: station.id, revision: (await store(pathOf(station) + path, body)).revision });
}
