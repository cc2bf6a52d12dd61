// The desk's three steps, each of which hands its choice to the next.

import "./key.js";
import { modelStep } from "./model-step.js";
import { quoteStep } from "./quote-step.js";
import { stationStep } from "./station-step.js";

stationStep(modelStep(quoteStep()));
