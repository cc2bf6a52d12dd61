// Plotly, in the page's style. Plotly reads markup in labels, so none of a user's text is passed to it.

import { element } from "./dom.js";

export const BLUE = "#175e8c";
export const PALE = "#a9c6db";
export const ORANGE = "#c8551b";
export const GREY = "#8a95a1";

const AXIS = { automargin: true, gridcolor: "#e8ebef", zeroline: false, fixedrange: true };

export function axis(title, more = {}) {
  return { ...AXIS, title: { text: title, standoff: 6 }, ...more };
}

export function line(name, x, y, color, more = {}) {
  return { name, x, y, mode: "lines", line: { color, width: 2 }, ...more };
}

export function dots(name, x, y, color) {
  return { name, x, y, mode: "markers", marker: { color, size: 5 } };
}

/** A figure that draws itself once it is in the page, and again when its width changes. */
export function chart(caption, traces, layout) {
  const canvas = element("div", { class: "chart", role: "img", "aria-label": caption });
  const style = {
    margin: { l: 8, r: 8, t: 24, b: 8 },
    font: { family: "system-ui, sans-serif", size: 12, color: "#1b2430" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    ...layout,
  };
  const observer = new ResizeObserver(() => {
    if (canvas.isConnected) {
      const size = { width: canvas.clientWidth, height: canvas.clientHeight };
      Plotly.react(canvas, traces, { ...style, ...size }, { displayModeBar: false });
    } else {
      observer.disconnect();
      Plotly.purge(canvas);
    }
  });
  observer.observe(canvas);
  return element("figure", {}, element("figcaption", {}, caption), canvas);
}
