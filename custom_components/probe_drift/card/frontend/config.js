// The card's options, and the form that Home Assistant makes its editor from.

/** @import { Config, Hass } from "./types.js" */
import { say } from "./words.js";

export const DOMAIN = "probe_drift";
export const INTEGRATION_PAGE = `/config/integrations/integration/${DOMAIN}`;
const PLOTS = ["sensitivity", "baseline"];

/**
 * Throw if an option is wrong. Home Assistant checks a dashboard's YAML before any translation can be fetched.
 * @param {Config} config
 */
export function checkConfig({ device_id, plot, title }) {
  if (device_id != null && typeof device_id !== "string") throw new Error("device_id must be one probe’s device id");
  if (plot && !PLOTS.includes(plot)) throw new Error(`plot must be ${PLOTS.join(" or ")}`);
  if (title != null && typeof title === "object") throw new Error("title must be text");
}

export const configForm = () => ({
  schema: [
    // Of the integration's devices, only probes have sensors.
    { name: "device_id", selector: { device: { entity: { integration: DOMAIN, domain: "sensor" } } } },
    {
      name: "plot",
      selector: { select: { options: PLOTS.map((value) => ({ value, label: say(`choice_${value}`) || value })) } },
    },
    { name: "title", selector: { text: {} } },
  ],
  computeLabel: (/** @type {{ name: string }} */ { name }) => say(`option_${name}`),
  computeHelper: (/** @type {{ name: string }} */ { name }) => say(`option_${name}_help`),
  assertConfig: checkConfig,
});

/** Return the device of the probe that an entity belongs to. @param {Hass["entities"][string] | undefined} entity */
export function probeOf(entity) {
  return entity?.platform === DOMAIN && !entity.entity_id.startsWith("calendar.") ? entity.device_id : undefined;
}
