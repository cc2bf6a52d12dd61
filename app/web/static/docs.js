// Swagger UI. It is started from a file, because the pages' policy allows no inline script.

import { ROOT } from "./api.js";

SwaggerUIBundle({
  url: `${ROOT}/openapi.json`,
  dom_id: "#swagger-ui",
  deepLinking: true,
  showCommonExtensions: true,
  tryItOutEnabled: true,
  displayRequestDuration: true,
  validatorUrl: null,
});
