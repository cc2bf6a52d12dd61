// Work that may become a job. The job is in the page's address while it runs, so a reload finds it again.

import { note, parameter } from "./address.js";
import { bodyOf, get, Refusal, ROOT, route, send } from "./api.js";
import { percent } from "./format.js";
import { attempt } from "./forms.js";

const POLL_MILLISECONDS = 400;
const PASSING = ["no_answer", "rate_limited", "database_unavailable", "overloaded"];

/** The result of a POST, at once or by its job. */
export async function create(form, path, body) {
  const response = await send("POST", path, body);
  const answer = await bodyOf(response);
  return response.status === 202 ? follow(form, answer.id) : answer;
}

/** Follows the job that the address names for this form, if any. Returns whether there is one. */
export function resume(form, onResult) {
  const id = parameter(barOf(form).dataset.parameter);
  if (id) attempt(form, async () => onResult(await follow(form, id)));
  return Boolean(id);
}

function barOf(form) {
  return form.querySelector(".job");
}

async function follow(form, id) {
  const bar = barOf(form);
  const status = bar.querySelector("span");
  const path = route`/v1/jobs/${id}`;
  note({ [bar.dataset.parameter]: id });
  bar.querySelector("button").onclick = () =>
    send("POST", `${path}/cancel`).catch((refusal) => (status.textContent = refusal.message));
  try {
    for (;;) {
      const job = await get(path).catch((refusal) => {
        if (!PASSING.includes(refusal.code)) throw refusal;
      });
      if (job?.status === "succeeded") return await get(job.result_url.slice(ROOT.length));
      if (job?.finished_at) throw new Refusal(job.error ?? { detail: "The job was cancelled." });
      bar.hidden = false;
      status.textContent = job ? `Job ${job.status}, ${percent(job.progress, 0)}` : "Waiting for the service";
      if (job) bar.querySelector("progress").value = job.progress;
      await new Promise((resolve) => setTimeout(resolve, job ? POLL_MILLISECONDS : 5 * POLL_MILLISECONDS));
    }
  } catch (failure) {
    // Once a key is given, the page reloads and goes on following.
    if (failure.code?.endsWith("api_key")) id = null;
    throw failure;
  } finally {
    bar.hidden = true;
    if (id) note({ [bar.dataset.parameter]: null });
  }
}
