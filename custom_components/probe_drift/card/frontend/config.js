// The card's options, and the form that Home Assistant makes its editor from.

/** @import { Config, Hass } from "./types.js" */
import { OPTIONS, PLOTS } from "./text.js";

const PLATFORM = "probe_drift";

/** Throw if an option is wrong. Home Assistant shows the message in place of the card. @param {Config} config */
export function checkConfig({ device_id, plot, title }) {
  if (device_id != null && typeof device_id !== "string") throw new Error("device_id must be one probe’s device id");
  if (plot && !Object.hasOwn(PLOTS, plot)) throw new Error(`plot must be ${Object.keys(PLOTS).join(" or ")}`);
  if (title != null && typeof title === "object") throw new Error("title must be text");
}

export const CONFIG_FORM = {
  schema: [
    // Of the integration's devices, only probes have sensors.
    { name: "device_id", selector: { device: { entity: { integration: PLATFORM, domain: "sensor" } } } },
    {
      name: "plot",
      default: "sensitivity",
      selector: { select: { options: Object.entries(PLOTS).map(([value, label]) => ({ value, label })) } },
    },
    { name: "title", selector: { text: {} } },
  ],
  computeLabel: (/** @type {{ name: string }} */ { name }) => OPTIONS[name][0],
  computeHelper: (/** @type {{ name: string }} */ { name }) => OPTIONS[name][1],
  assertConfig: checkConfig,
};

/** Return the device of the probe that an entity belongs to. @param {Hass["entities"][string] | undefined} entity */
export function probeOf(entity) {
  return entity?.platform === PLATFORM && !entity.entity_id.startsWith("calendar.") ? entity.device_id : undefined;
}
