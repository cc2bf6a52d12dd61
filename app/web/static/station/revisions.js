// A station's revisions: what each did, and going back to one.

import { addressOf, visit } from "../kit/address.js";
import { get, post, query, Refusal, route, send } from "../kit/api.js";
import { button, confirmed, link, quiet, show, table, titled } from "../kit/dom.js";
import { counted, moment, number } from "../kit/format.js";
import { fieldRefusal, onSubmit, readForm } from "../kit/forms.js";
import { reporting } from "../kit/shell.js";
import { uploadReport } from "../views/upload-report.js";

const MOST_SHOWN = 20;
const ACTIONS = { upload: "Upload", removal: "Removal", restore: "Restore", confirmation: "Confirmation" };

export async function showRevision(station, wanted) {
  const revision = await get(route`/v1/stations/${station.id}/revisions/${wanted}`);
  const undo =
    revision.revision === station.revision &&
    button("Undo", () => reporting(() => restore(station, station.revision - 1)));
  const confirmation = revision.action === "confirmation" && `${counted(revision.confirmed, "value")} confirmed.`;
  const changes = `${counted(revision.added, "value")} added, ${number(revision.corrected, 0)} replaced and ${number(revision.removed, 0)} removed.`;
  show(
    "revision-view",
    titled(`${ACTIONS[revision.action]}, as revision ${revision.revision}`, undo),
    revision.report ? uploadReport(revision.report) : quiet(confirmation || changes),
  );
}

export async function showRevisions(station) {
  const page = await get(route`/v1/stations/${station.id}/revisions`, { limit: MOST_SHOWN });
  const row = (each) => [
    link(
      addressOf("stations", { station: station.id, revision: each.revision }),
      `${each.revision}: ${ACTIONS[each.action]}`,
    ),
    `${moment(each.created_at)}${each.created_by ? `, ${each.created_by}` : ""}`,
    ...[each.added, each.corrected, each.removed].map((count) => number(count, 0)),
    each.revision === station.revision ? "Current" : restoreButton(station, each.revision),
  ];
  const caption = page.next_cursor ? `The latest ${MOST_SHOWN} revisions` : "Revisions";
  show(
    "revision-list",
    table(caption, ["Revision", "Made", "Added", "Replaced", "Removed", "State"], page.items.map(row), { words: 2 }),
  );

  const form = document.getElementById("removal-form");
  onSubmit(form, async () => {
    const response = await send("DELETE", route`/v1/stations/${station.id}/observations` + query(readForm(form)));
    const { revision } = await response.json();
    if (revision === station.revision) throw fieldRefusal("start", "The station has no observation in this period.");
    visit({ station: station.id, revision });
  });
}

function restoreButton(station, revision) {
  const ask = () =>
    confirmed(
      `Go back to revision ${revision}?`,
      "Restore",
      quiet("Its values become a new revision, so nothing is lost."),
    );
  return button("Restore", () => reporting(async () => (await ask()) && restore(station, revision)), {
    "aria-label": `Restore revision ${revision}`,
  });
}

async function restore(station, revision) {
  // Someone else's upload since this page was loaded would be undone unseen.
  if ((await get(route`/v1/stations/${station.id}`)).revision !== station.revision) {
    throw new Refusal({
      detail: "The station has changed since this page was loaded. Reload it, and look at its revisions first.",
    });
  }
  visit({
    station: station.id,
    revision: (await post(route`/v1/stations/${station.id}/restore`, { revision })).revision,
  });
}
