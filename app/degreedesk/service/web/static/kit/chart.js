// Plotly, in the page's style. Plotly reads markup in labels, so none of a user's text is passed to it.

import { ROOT } from "./api.js";
import { element } from "./dom.js";

export const BLUE = "#175e8c";
const PALE = "#a9c6db";
export const ORANGE = "#c8551b";
export const GREY = "#8a95a1";

const AXIS = { automargin: true, gridcolor: "#e8ebef", zeroline: false, fixedrange: true };
const STYLE = {
  margin: { l: 8, r: 8, t: 24, b: 8 },
  font: { family: "system-ui, sans-serif", size: 12, color: "#1b2430" },
  legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
};

let library;

export function axis(title, more = {}) {
  return { ...AXIS, title: { text: title, standoff: 6 }, ...more };
}

export function yearAxis() {
  return axis("", { tickformat: "d", showgrid: false });
}

export function line(name, x, y, color, style = {}) {
  return { name, x, y, mode: "lines", line: { color, width: 2, ...style } };
}

export function dots(name, x, y, color, style = {}) {
  return { name, x, y, mode: "markers", marker: { color, size: 6, ...style } };
}

export function bars(name, x, y, color) {
  return { name, x, y, type: "bar", marker: { color } };
}

export function band(name, x, low, high, opacity) {
  const outline = { x: [...x, ...x.toReversed()], y: [...high, ...low.toReversed()] };
  return {
    name,
    ...outline,
    mode: "none",
    fill: "toself",
    fillcolor: `rgba(23, 94, 140, ${opacity})`,
    hoverinfo: "skip",
  };
}

export function histogram(name, { edges, probabilities }) {
  return bars(
    name,
    probabilities.map((_, bin) => (edges[bin] + edges[bin + 1]) / 2),
    probabilities,
    PALE,
  );
}

/** A layout's `shapes`: a grey column for each year that is left out. */
export function leftOutYears(years) {
  const column = {
    type: "rect",
    yref: "paper",
    y0: 0,
    y1: 1,
    fillcolor: "#e3e6ea",
    line: { width: 0 },
    layer: "below",
  };
  return years.map((year, place) => ({
    ...column,
    x0: year - 0.5,
    x1: year + 0.5,
    name: "Left out",
    showlegend: place === 0,
  }));
}

/** A figure that draws itself once it is in the page, and again when its width changes. `height` is in pixels. */
export function chart(caption, traces, layout, height) {
  const canvas = element("div", { class: "chart", role: "img", "aria-label": caption });
  if (height) canvas.style.height = `${height}px`;
  const observer = new ResizeObserver(async () => {
    await (library ??= loadPlotly());
    if (canvas.isConnected) return draw(canvas, traces.filter(Boolean), layout);
    observer.disconnect();
    Plotly.purge(canvas);
  });
  observer.observe(canvas);
  return element("figure", {}, element("figcaption", {}, caption), canvas);
}

/** It is large, so a page's figures do not wait for it. */
function loadPlotly() {
  const script = document.head.appendChild(element("script", { src: `${ROOT}/static/plotly.min.js` }));
  return new Promise((resolve) => script.addEventListener("load", resolve));
}

async function draw(canvas, traces, layout) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  await Plotly.react(canvas, traces, { ...STYLE, ...layout, width, height }, { displayModeBar: false });
  // Paper has another width, and no script runs before it is printed.
  for (const layer of canvas.querySelectorAll(".main-svg")) layer.setAttribute("viewBox", `0 0 ${width} ${height}`);
  canvas.dataset.drawn = "";
}
