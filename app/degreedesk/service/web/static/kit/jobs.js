// Work that may become a job. The job is in the page's address while it runs, so a reload finds it again.

import { note, parameter } from "./address.js";
import { forgetStored, get, Refusal, ROOT, route, store } from "./api.js";
import { percent } from "./format.js";
import { attempt, showProgress } from "./forms.js";

const POLL_MILLISECONDS = 400;
const PASSING = ["no_answer", "rate_limited", "database_unavailable", "overloaded"];

/** The result of a POST, at once or by its job. */
export async function create(form, path, body) {
  const answer = await store(path, body);
  return "result_url" in answer ? follow(form, answer.id) : answer;
}

/** Follows the job that the address names for this form, if any. Returns whether there is one. */
export function resume(form, onResult) {
  const id = parameter(barOf(form).dataset.parameter);
  if (id) attempt(form, async () => onResult(await follow(form, id)));
  return Boolean(id);
}

function barOf(form) {
  return form.querySelector(".progress");
}

export function cancelJob(id) {
  return store(route`/v1/jobs/${id}/cancel`);
}

async function follow(form, id) {
  const bar = barOf(form);
  note({ [bar.dataset.parameter]: id });
  bar.querySelector("button").onclick = () =>
    cancelJob(id).catch((refusal) => showProgress(bar, refusal.message, null));
  try {
    for (;;) {
      const job = await get(route`/v1/jobs/${id}`).catch((refusal) => {
        if (!PASSING.includes(refusal.code)) throw refusal;
      });
      if (job?.status === "succeeded") return await get(job.result_url.slice(ROOT.length));
      if (job?.finished_at) throw new Refusal(job.error ?? { detail: "The job was cancelled." });
      if (job) showProgress(bar, `Job ${job.status}, ${percent(job.progress, 0)}`, job.progress);
      else showProgress(bar, "Waiting for the service", null);
      await new Promise((resolve) => setTimeout(resolve, job ? POLL_MILLISECONDS : 5 * POLL_MILLISECONDS));
    }
  } catch (failure) {
    // Once a key is given, the page reloads and goes on following.
    if (failure.code?.endsWith("api_key")) id = null;
    forgetStored();
    throw failure;
  } finally {
    bar.hidden = true;
    if (id) note({ [bar.dataset.parameter]: null });
  }
}
