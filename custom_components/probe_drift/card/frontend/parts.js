// What the view of one probe and the list of all have in common.

/** @import { Hass, Snapshot } from "./types.js" */
/** @import { Format } from "./format.js" */
import { html } from "./dom.js";
import { OWN_STATUSES, TEXT } from "./text.js";

/** @typedef {{ hass: Hass, format: Format, title?: string, live: boolean }} Context */

// No value for a good reason, which is no fault.
const EXPECTED = ["calibrating", "settling", "connecting", "disabled"];

/** @type {(title: string, ...beside: (Node | false)[]) => HTMLElement} */
export const header = (title, ...beside) => html("header", {}, html("h2", {}, title), ...beside);

/** @type {(text: string, tone: string) => HTMLElement} */
export const notice = (text, tone) => html("p", { class: `notice ${tone}` }, text);

/** @type {(status: string, hass: Hass) => string} */
export const statusName = (status, hass) =>
  OWN_STATUSES[status] ?? (hass.localize(`component.probe_drift.entity.sensor.status.state.${status}`) || status);

/** @param {Snapshot} probe */
export function statusTone({ status, saturation }) {
  if (status === "ok") return "good";
  if (EXPECTED.includes(status)) return "neutral";
  return saturation || status === "uncalibrated" ? "warning" : "error";
}

/**
 * Return a button that opens one of a probe's entities, or a plain box if that entity is disabled.
 * @param {Snapshot} probe
 * @param {string} key
 * @param {Hass} hass
 * @param {string} className
 * @param {...(Node | false)} children
 */
export function entityButton(probe, key, hass, className, ...children) {
  const entity = entitiesOf(hass).get(`${probe.device_id} ${key}`);
  return html(entity ? "button" : "div", { class: className, "data-entity": entity }, ...children);
}

/** @type {WeakMap<Hass["entities"], Map<string, string>>} */
const indexes = new WeakMap();

/**
 * A large home has thousands of entities, so they are searched once for each change of the registry.
 * @param {Hass} hass
 */
function entitiesOf({ entities }) {
  let index = indexes.get(entities);
  if (!index) {
    const ours = Object.values(entities).filter((entity) => entity.platform === "probe_drift");
    index = new Map(ours.map((entity) => [`${entity.device_id} ${entity.translation_key}`, entity.entity_id]));
    indexes.set(entities, index);
  }
  return index;
}

/**
 * Only an administrator may open the wizard.
 * @param {Snapshot} probe
 * @param {Context} context
 */
export function calibrateButton(probe, { hass, live }) {
  if (!hass.user?.is_admin || !probe.subentry_id) return false;
  const attributes = {
    class: probe.due ? "action urgent" : "action",
    "data-calibrate": probe.device_id,
    "aria-label": TEXT.calibrateProbe(probe.name),
    disabled: !live,
  };
  return html("button", attributes, TEXT.calibrate);
}
