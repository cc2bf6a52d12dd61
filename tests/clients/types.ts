// What must, and what must not, pass `tsc --strict` against the generated types.

import type { components, operations } from "./degreedesk.js";

type Schemas = components["schemas"];
type Parts = operations["upload_observations"]["requestBody"]["content"]["multipart/form-data"];
type Listed = operations["list_quotes"]["responses"][200]["content"];

export const files: Parts = { file: [new Blob([""])] };
export const itemsOf = (page: Listed[keyof Listed]): Schemas["QuoteSummary"][] => page.items;
export const codes: [Schemas["ErrorCode"], Schemas["WarningCode"]] = ["station_not_found", "stale_data"];
export const calibration: Schemas["CalibrationIn"] = { station_id: "stn_demo" };
export const valuation: Schemas["ValuationIn"] = { valuation_date: "2026-11-30" };
export const premium: Schemas["PremiumIn"] = { std_share: 0.2 };

// @ts-expect-error: there is no such code.
export const unknownCode: Schemas["ErrorCode"] = "no_such_code";
// @ts-expect-error: a quote needs a contract.
export const noContract: Schemas["QuoteIn"] = { parameter_set_id: "par_demo" };
// @ts-expect-error: there is no such structure.
export const butterfly: Schemas["PayoffTerms"] = { type: "butterfly" };
