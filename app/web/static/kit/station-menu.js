// The menu of a page that works on one station.

import { addressOf, parameter, visit } from "./address.js";
import { get, route } from "./api.js";
import { stationOptions, stations } from "./catalog.js";
import { link, offer, quiet, show } from "./dom.js";

/** The station that the address names, or else the newest. If there is none, the page says so. */
export async function chosenStation() {
  if (!stations().length)
    return show(
      "content",
      quiet("There is no station yet. ", link(addressOf("stations"), "Upload a station's file"), " first."),
    );
  const menu = document.getElementById("station");
  const id = parameter("station") ?? stations()[0].id;
  offer(menu, stationOptions(), id);
  menu.addEventListener("change", () => visit({ station: menu.value }));
  return get(route`/v1/stations/${id}`);
}
