// What the card's views have in common.

/** @import { Context, Hass, Snapshot } from "./types.js" */
/** @import { Child } from "./dom.js" */
import { DOMAIN } from "./config.js";
import { html } from "./dom.js";
import { say } from "./words.js";

/** @type {(title: string, ...beside: Child[]) => HTMLElement} */
export const header = (title, ...beside) => html("header", {}, html("h2", {}, title), ...beside);

/** @type {(text: string, tone: string) => HTMLElement} */
export const notice = (text, tone) => html("p", { class: `notice ${tone}` }, text);

/** The names of a plot's marks, by the class that draws each. @param {Record<string, string | false | undefined>} keys */
export const legend = (keys) =>
  html(
    "ul",
    { class: "legend" },
    ...Object.entries(keys).map(([kind, text]) => text && html("li", { class: `key-${kind}` }, text)),
  );

/**
 * Return a button that opens one of a probe's entities, or a plain box if that entity is disabled.
 * @param {Snapshot} probe
 * @param {string | undefined} key
 * @param {Hass} hass
 * @param {string} className
 * @param {...Child} children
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
    const ours = Object.values(entities).filter((entity) => entity.platform === DOMAIN);
    index = new Map(ours.map((entity) => [`${entity.device_id} ${entity.translation_key}`, entity.entity_id]));
    indexes.set(entities, index);
  }
  return index;
}

/**
 * Return the button that shows the ways to calibrate a running probe.
 * @param {Snapshot} probe
 * @param {Context} context
 */
export function calibrateButton(probe, { hass, live }) {
  const attributes = {
    class: probe.due && hass.user?.is_admin ? "action primary" : "action",
    "data-open": probe.device_id,
    "aria-label": say("calibrate_probe", { name: probe.name }),
    disabled: !live,
  };
  return probe.subentry_id && html("button", attributes, say("calibrate"));
}
