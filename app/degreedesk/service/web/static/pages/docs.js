// Swagger UI. It is started from a file, because the pages' policy allows no inline script.

import { ROOT } from "../kit/api.js";

SwaggerUIBundle({
  url: `${ROOT}/openapi.json`,
  dom_id: "#swagger-ui",
  deepLinking: true,
  defaultModelsExpandDepth: 0, // drawing every schema takes seconds
  showCommonExtensions: true,
  tryItOutEnabled: true,
  displayRequestDuration: true,
  validatorUrl: null,
});

// Swagger UI leaves its controls unnamed, skips heading levels and puts links inside buttons.
const REPAIRS = {
  ".opblock-summary-control a[href]": (link) => link.removeAttribute("href"),
  ".copy-to-clipboard button:not([aria-label])": (button) => button.setAttribute("aria-label", "Copy"),
  "#servers:not([aria-label])": (menu) => menu.setAttribute("aria-label", "Server"),
  ".responses-table[role]": (table) => table.removeAttribute("role"),
  "pre.microlight:not([tabindex])": (code) => code.setAttribute("tabindex", 0),
  ":is(h3, h4, h5):not([aria-level])": (heading) =>
    heading.setAttribute("aria-level", heading.closest(".opblock") ? 3 : 2),
  ".opblock :is(input, select, textarea):not([aria-label], [id])": (control) => {
    const row = control.closest("[data-param-name], [data-property-name]")?.dataset;
    control.setAttribute("aria-label", row?.paramName ?? row?.propertyName ?? "Request body");
  },
};

const page = document.getElementById("swagger-ui");
new MutationObserver(() => {
  for (const [selector, repair] of Object.entries(REPAIRS)) page.querySelectorAll(selector).forEach(repair);
}).observe(page, { childList: true, subtree: true });
