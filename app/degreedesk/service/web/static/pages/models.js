// Calibrating a station, and looking at its parameter sets.

import { addressOf, note, pricingAddress, replace } from "../kit/address.js";
import { route, store } from "../kit/api.js";
import { ELEMENTS } from "../kit/catalogue.js";
import { link, quiet, show, table, titled } from "../kit/dom.js";
import { moment } from "../kit/format.js";
import { onSubmit } from "../kit/forms.js";
import { loadSet, loadSets, preferredSet, refetch, stored } from "../kit/lookup.js";
import { setName } from "../kit/names.js";
import { deleter, ifStillThere, startPage } from "../kit/shell.js";
import { followStation } from "../kit/station-menu.js";
import { form, proposeFor, readCalibration } from "../model/form.js";
import { fitView } from "../views/fit.js";

const BY_HAND = "none";
const DATA = { current: "Current", older: "Older than the data", undone: "Undone" };

function setTable(sets, shown) {
  const row = (set) => [
    link(addressOf("models", { station: set.station_id, set: set.id }), setName(set.id)),
    ELEMENTS[set.element],
    DATA[set.data_status] ?? "–",
    String(set.warnings.length),
    moment(set.created_at),
  ];
  return table(
    shown.station_id ? "This station's models" : "Models given by hand",
    ["Model", "Of", "Data", "Warnings", "Made"],
    sets.map(row),
    {
      words: 3,
      strong: sets.findIndex(({ id }) => id === shown.id),
    },
  );
}

function lackOfFit(id) {
  if (id === BY_HAND) return "No model has been given by hand. That is done in the API.";
  if (!id) return "Choose a station to see its models.";
  return stored(id).revision ? "Calibrate the station to see the fit." : "Upload observations first.";
}

/** `id` is the menu's value. */
async function showModels(id) {
  const station = stored(id);
  const sets = id ? await loadSets(station?.id ?? null) : [];
  const usual = preferredSet(sets.filter((set) => set.element === "mean")) ?? preferredSet(sets) ?? sets[0];
  const shown = (await ifStillThere("set", loadSet)) ?? (usual && (await loadSet(usual.id)));
  if (station) await proposeFor(station, shown);
  show("set-list", shown && setTable(sets, shown));
  if (!shown) return show("fit-view", quiet(lackOfFit(id)));
  const showOthers = () => {
    note({ set: null });
    return showModels(id);
  };
  show(
    "fit-view",
    titled(
      setName(shown.id),
      link(pricingAddress({ station, set: shown }), "Price on it"),
      deleter(
        "this model",
        "It goes for good, unless a quote or a book needs it.",
        route`/v1/parameter-sets/${shown.id}`,
        showOthers,
      ),
    ),
    fitView(shown),
  );
}

await startPage(async () => {
  const set = await ifStillThere("set", loadSet);
  onSubmit(form, async () => {
    const made = await store("/v1/calibrations", readCalibration());
    refetch();
    if (form.elements.station.value !== made.station_id) return;
    replace({ station: made.station_id, set: made.id });
    await showModels(made.station_id);
  });
  await followStation(showModels, set && (set.station_id ?? BY_HAND), [[BY_HAND, "None: models given by hand"]]);
});
