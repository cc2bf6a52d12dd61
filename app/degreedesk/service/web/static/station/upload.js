// Uploading observations. A file goes to a new station unless another is chosen, and replaces much only once agreed.

import { visit } from "../kit/address.js";
import { ask, get, query, route, store } from "../kit/api.js";
import { confirmed, element, offer, quiet, show } from "../kit/dom.js";
import { counted } from "../kit/format.js";
import { enter, fieldRefusal, onSubmit, readForm, sendFiles } from "../kit/forms.js";
import { stations } from "../kit/lookup.js";
import { named, stationName } from "../kit/names.js";
import { uploadReport } from "../views/upload-report.js";

const MANY_VALUES = 20;
const OF_ANOTHER_PLACE = ["other_station", "other_climate", "source_station_changed", "daily_mean_changed"];
// The report says what an upload would be refused for, so that it can be shown beside the days.
const CHECK = { dry_run: true, if_different: "warn" };
const form = document.getElementById("upload-form");

export function startUploads() {
  offer(form.elements.station, [["", "A new station"], ...named(stations(), stationName)], "");
  form.addEventListener("input", () => show("check-view"));
  onSubmit(form, async (action) => {
    const { station: id, name, ...options } = readForm(form);
    const upload = (path, more) => sendFiles(form, more.dry_run ? ask : store, path + query({ ...options, ...more }));
    if (action === "check") {
      const report = await upload(id ? observations(id) : "/v1/file-checks", CHECK);
      return showUnstored("Checked; nothing was stored", report, id && (await storedOn(id, report.sample)));
    }
    await (id ? addTo(id, upload) : createFrom(name, upload));
  });
}

export function uploadTo(id) {
  enter(form.elements.station, id);
  form.elements.file.focus();
}

function observations(id) {
  return route`/v1/stations/${id}/observations`;
}

async function createFrom(name, upload) {
  if (!name) throw fieldRefusal("name", "Name the new station.");
  const advice = quiet("To add days to that one, cancel and choose it under “Upload to”.");
  const isTaken = stations().some((each) => each.name === name);
  if (isTaken && !(await confirmed(`There is a station called ${name}. Make another?`, "Make another", advice))) return;
  const { id, revision } = await upload("/v1/station-uploads", { name });
  await visit({ station: id, revision });
}

async function addTo(id, upload) {
  const check = await upload(observations(id), CHECK);
  let agreed = {};
  if (!check.added && !check.corrected && !check.confirmed)
    return showUnstored("The station already has all these values", check);
  if (check.corrected > MANY_VALUES || check.warnings.some(({ code }) => OF_ANOTHER_PLACE.includes(code))) {
    const action = check.corrected
      ? `Replace ${counted(check.corrected, "value")}`
      : `Add ${counted(check.added, "value")}`;
    const undo = quiet(
      "If the file is of another place, cancel and upload it to a new station. An upload can be undone.",
    );
    if (
      !(await confirmed(
        `${action} of ${stationName(id)}?`,
        action,
        undo,
        uploadReport(check, await storedOn(id, check.sample)),
      ))
    )
      return;
    agreed = { if_different: "warn" };
  }
  await visit({ station: id, revision: (await upload(observations(id), agreed)).revision });
}

function storedOn(id, days) {
  return Promise.all(days.map(async ({ date }) => (await get(observations(id), { start: date, end: date })).items[0]));
}

function showUnstored(title, report, stored) {
  show("check-view", element("h2", {}, title), uploadReport(report, stored));
  document.getElementById("check-view").scrollIntoView({ block: "nearest" });
}
