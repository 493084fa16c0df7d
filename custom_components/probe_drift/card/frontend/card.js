/** @import { Config, Context, Hass } from "./types.js" */
import { checkConfig, configForm, DOMAIN, probeOf } from "./config.js";
import { fire, html, patch } from "./dom.js";
import { Feed } from "./feed.js";
import { Format } from "./format.js";
import { listView } from "./list-view.js";
import { header, notice } from "./parts.js";
import { probeView } from "./probe-view.js";
import { typedTemperature } from "./run-view.js";
import { STYLES } from "./styles.js";
import { hasWords, reasonOf, say } from "./words.js";

const TAG = "probe-drift-card";
const NAME = "Probe Drift";
// Keeps "in 5 minutes" true while nothing else changes.
const TICK_MS = 30_000;
// A wet finger taps twice, and the second tap must not land on the next step's button.
const DOUBLE_TAP_MS = 600;
/** The parts of `hass` that show. It is replaced at every change of any entity. @type {(keyof Hass)[]} */
const WATCHED = ["config", "entities", "locale", "user"];

class ProbeDriftCard extends HTMLElement {
  /** @type {Config} */
  #config = {};
  /** @type {Hass | undefined} */
  #hass;
  /** @type {Format | undefined} */
  #format;
  /** @type {Feed | undefined} */
  #feed;
  #body = html("div", { class: "body" });
  /** @type {Pick<Context, "period" | "opened" | "busy" | "refused">} */
  #chosen = { period: "day", opened: "", busy: false, refused: null };
  #ticker = 0;

  static getConfigForm() {
    return configForm();
  }

  /** @param {Hass} hass */
  static getStubConfig(hass) {
    const device_id = Object.values(hass.entities).map(probeOf).find(Boolean);
    return device_id ? { device_id } : {};
  }

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(html("style", {}, STYLES), html("ha-card", {}, this.#body));
    this.#body.addEventListener("click", (event) => this.#click(event));
  }

  /** @param {Config} config */
  setConfig(config) {
    checkConfig(config);
    const old = this.#config;
    this.#config = config;
    if (!this.#feed || config.device_id !== old.device_id || config.plot !== old.plot) {
      this.#feed?.stop();
      this.#feed = new Feed(config, () => this.#render());
    }
    this.#follow();
    this.#render();
  }

  /** @param {Hass} hass */
  set hass(hass) {
    const old = this.#hass;
    this.#hass = hass;
    this.#follow();
    if (old && WATCHED.every((key) => old[key] === hass[key])) return;
    this.#format = new Format(hass);
    this.#render();
  }

  connectedCallback() {
    this.#ticker = setInterval(() => this.#render(), TICK_MS);
    this.#follow();
  }

  disconnectedCallback() {
    clearInterval(this.#ticker);
    this.#feed?.stop();
  }

  getCardSize() {
    return this.#config.device_id ? 12 : 1 + (this.#feed?.probes?.length || 2);
  }

  getGridOptions() {
    return { columns: 12, min_columns: 6 };
  }

  #follow() {
    if (this.isConnected && this.#hass) this.#feed?.start(this.#hass.connection, this.#hass.locale.language);
  }

  #render() {
    const [hass, format, feed] = [this.#hass, this.#format, this.#feed];
    if (!hass || !format || !feed || !hasWords()) return;
    // A refusal is about the step that it was given at.
    const { refused } = this.#chosen;
    if (refused && feed.runs[refused.device_id]?.step !== refused.step) this.#chosen.refused = null;
    const title = String(this.#config.title ?? "");
    const context = { ...this.#chosen, hass, format, title, runs: feed.runs, live: !feed.trouble };
    patch(this.#body, html("div", {}, ...this.#view(feed, context)));
  }

  /**
   * @param {Feed} feed
   * @param {Context} context
   */
  #view(feed, context) {
    const [{ device_id }, { probes, trouble }] = [this.#config, feed];
    if (device_id && probes?.length) return probeView(probes[0], feed, context);
    const title = header(context.title || (device_id ? NAME : say("all_probes")));
    const problem = trouble && trouble !== "connecting" && notice(say(`status_${trouble}`), "error");
    if (!probes) return [title, problem || html("p", { class: "empty" }, say("loading"))];
    return [title, problem, device_id ? notice(say("gone"), "warning") : listView(probes, context)];
  }

  /** @param {MouseEvent} event */
  #click(event) {
    const target = event.target instanceof Element ? event.target.closest("button, a") : null;
    if (!(target instanceof HTMLElement) || this.#chosen.busy) return;
    const { entity, period, open, call } = target.dataset;
    if (entity) fire(this, "hass-more-info", { entityId: entity });
    if (period === "day" || period === "week") this.#choose({ period });
    if (open !== undefined) this.#press(open, async () => this.#choose({ opened: open }));
    const data = call && JSON.parse(call);
    if (data) this.#press(data.device_id, () => this.#calibrate(data, target));
    if (target instanceof HTMLAnchorElement) {
      event.preventDefault();
      history.pushState(null, "", target.pathname);
      fire(window, "location-changed", { replace: false });
    }
  }

  /**
   * @param {{ device_id: string, step: string, temperature?: number }} data
   * @param {HTMLElement} button
   */
  async #calibrate(data, button) {
    try {
      if (data.step === "measure" && this.#format) data.temperature = typedTemperature(button, this.#format);
      // Home Assistant's own notice of a failure is gone before wet hands are dry.
      await this.#hass?.callService(DOMAIN, "calibrate", data, undefined, false);
      this.#choose({ opened: "" });
    } catch (error) {
      const step = this.#feed?.runs[data.device_id]?.step;
      this.#choose({ refused: { device_id: data.device_id, step, why: reasonOf(error) } });
    }
  }

  /**
   * Ignore other presses until a moment after this one has had its effect.
   * @param {string} deviceId
   * @param {() => Promise<void>} work
   */
  async #press(deviceId, work) {
    this.#choose({ busy: true, refused: null });
    await work();
    this.#body.querySelector(`.run[data-key="${deviceId}"]`)?.scrollIntoView({ block: "nearest" });
    setTimeout(() => this.#choose({ busy: false }), DOUBLE_TAP_MS);
  }

  /** @param {Partial<Context>} changes */
  #choose(changes) {
    Object.assign(this.#chosen, changes);
    this.#render();
  }
}

// After an update, a page that stayed open is sent this module again under a new address.
if (!customElements.get(TAG)) {
  customElements.define(TAG, ProbeDriftCard);
  (window.customCards ??= []).push({
    type: TAG,
    name: NAME,
    get description() {
      return say("description");
    },
    preview: true,
    /** @type {(hass: Hass, entityId: string) => object | null} */
    getEntitySuggestion: (hass, entityId) => {
      const device_id = probeOf(hass.entities[entityId]);
      return device_id ? { config: { type: `custom:${TAG}`, device_id } } : null;
    },
  });
}
