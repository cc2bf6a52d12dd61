// The menu of a page that works on one station. A change leaves the rest of its form as it is.

import { addressOf, replace } from "./address.js";
import { get, route } from "./api.js";
import { link, offer, quiet, show } from "./dom.js";
import { oneAtATime } from "./forms.js";
import { stations } from "./lookup.js";
import { named, stationName } from "./names.js";
import { ifStillThere, reporting } from "./shell.js";

const menu = document.getElementById("station");

/**
 * Calls `render` with the menu's value, now and on each change. At first that is `wanted`, the station that the address
 * names, or the newest; it is blank if the address names one that is gone. `more` are further options.
 */
export async function followStation(render, wanted, more = []) {
  const asked = wanted ? { id: wanted } : await ifStillThere("station", (id) => get(route`/v1/stations/${id}`));
  if (!stations().length && !wanted)
    return show(
      "content",
      quiet("There is no station yet. ", link(addressOf("stations"), "Upload a station's file"), " first."),
    );
  const blank = asked === null ? [["", "Choose a station"]] : [];
  offer(menu, [...blank, ...named(stations(), stationName), ...more], asked?.id ?? "");
  const follow = oneAtATime(() => render(menu.value));
  menu.addEventListener("change", () => {
    replace(menu.value.startsWith("stn_") ? { station: menu.value } : {});
    reporting(follow);
  });
  await follow();
}
