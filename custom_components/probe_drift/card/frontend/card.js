/** @import { Config, Hass } from "./types.js" */
/** @import { Context } from "./parts.js" */
import { CONFIG_FORM, checkConfig, probeOf } from "./config.js";
import { fire, html, patch } from "./dom.js";
import { Feed } from "./feed.js";
import { Format } from "./format.js";
import { listView } from "./list-view.js";
import { header, notice } from "./parts.js";
import { DriftPlot } from "./plot.js";
import { plotUnit, probeView } from "./probe-view.js";
import { STYLES } from "./styles.js";
import { PLOTS, STATUSES, TEXT } from "./text.js";
import { navigate, openWizard } from "./wizard.js";

const TAG = "probe-drift-card";
// Keeps "in 5 minutes" true while nothing else changes.
const TICK_MS = 30_000;
/** The parts of `hass` that show. It is replaced at every change of any entity. @type {(keyof Hass)[]} */
const WATCHED = ["config", "entities", "locale", "localize", "user"];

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
  #plot = new DriftPlot();
  #ticker = 0;

  static getConfigForm() {
    return CONFIG_FORM;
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
    return this.#config.device_id ? 9 : 1 + (this.#feed?.probes?.length || 2);
  }

  getGridOptions() {
    return { columns: 12, min_columns: 6 };
  }

  #follow() {
    if (this.isConnected && this.#hass) this.#feed?.start(this.#hass.connection);
  }

  #render() {
    const [hass, format, feed] = [this.#hass, this.#format, this.#feed];
    if (!hass || !format || !feed) return;
    const title = String(this.#config.title ?? "");
    patch(this.#body, html("div", {}, ...this.#view(feed, { hass, format, title, live: !feed.trouble })));
    const [probe, curves, plot] = [feed.probes?.[0], feed.curves, this.#config.plot || "sensitivity"];
    const place = this.#body.querySelector(".place");
    if (!place || !probe || !curves || curves === "failed") return;
    if (!place.contains(this.#plot.element)) place.append(this.#plot.element);
    this.#plot.show({ curves, dueAt: probe.due_at, name: PLOTS[plot], unit: plotUnit(probe, plot), format });
  }

  /**
   * @param {Feed} feed
   * @param {Context} context
   */
  #view({ probes, curves, trouble }, context) {
    const { device_id, plot } = this.#config;
    if (device_id && probes?.length) return probeView(probes[0], curves, plot || "sensitivity", context);
    const title = header(context.title || (device_id ? TEXT.cardName : TEXT.allProbes));
    const problem = trouble && trouble in STATUSES && notice(STATUSES[trouble], "error");
    if (!probes) return [title, problem || html("p", { class: "empty" }, TEXT.loading)];
    return [title, problem, device_id ? notice(TEXT.gone, "warning") : listView(probes, context)];
  }

  /** @param {MouseEvent} event */
  async #click(event) {
    const target = event.target instanceof Element ? event.target.closest("button, a") : null;
    if (!(target instanceof HTMLElement)) return;
    const { entity, calibrate } = target.dataset;
    const probe = this.#feed?.probes?.find((each) => each.device_id === calibrate);
    if (entity) fire(this, "hass-more-info", { entityId: entity });
    if (target instanceof HTMLAnchorElement) {
      event.preventDefault();
      navigate(target.pathname);
    }
    // The first press has to fetch part of the frontend, and a second one meanwhile must not start a second wizard.
    if (probe && !this.hasAttribute("busy")) {
      this.toggleAttribute("busy", true);
      await openWizard(this, probe);
      this.toggleAttribute("busy", false);
    }
  }
}

// After an update, a page that stayed open is sent this module again under a new address.
if (!customElements.get(TAG)) {
  customElements.define(TAG, ProbeDriftCard);
  (window.customCards ??= []).push({
    type: TAG,
    name: TEXT.cardName,
    description: TEXT.cardDescription,
    preview: true,
    /** @type {(hass: Hass, entityId: string) => object | null} */
    getEntitySuggestion: (hass, entityId) => {
      const device_id = probeOf(hass.entities[entityId]);
      return device_id ? { config: { type: `custom:${TAG}`, device_id } } : null;
    },
  });
}
