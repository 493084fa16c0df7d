/** @import { Config, Connection, FeedEvent, Run, Snapshot } from "./types.js" */
import { loadWords } from "./words.js";

const RETRY_MS = 3000;

/** A card's subscription. It gives values only while it is sure to hear of their next change. */
export class Feed {
  /** Why the values cannot be trusted, or null. @type {"connecting" | "disconnected" | "unanswered" | null} */
  trouble = "connecting";
  /** @type {FeedEvent["curves"]} */
  curves;
  /** @type {FeedEvent["trend"]} */
  trend;
  /** @type {FeedEvent["record"]} */
  record;
  /** By device. @type {Record<string, Run | undefined>} */
  runs = {};
  /** @type {Snapshot[] | undefined} */
  #probes;
  /** @type {Connection | undefined} */
  #connection;
  /** The subscription that counts. @type {{ end?: () => Promise<void> } | undefined} */
  #attempt;
  #language = "";
  #retry = 0;
  #message;
  #onChange;

  /**
   * @param {Config} config
   * @param {() => void} onChange
   */
  constructor({ device_id, plot }, onChange) {
    const one = device_id && { device_id, plot: plot || undefined, trend: true };
    this.#message = { type: "probe_drift/subscribe", runs: true, ...one };
    this.#onChange = onChange;
  }

  /** @returns {Snapshot[] | undefined} */
  get probes() {
    const status = this.trouble;
    if (!status) return this.#probes;
    return this.#probes?.map((probe) => ({
      ...probe,
      status,
      trusted: false,
      temperature: null,
      readings: probe.readings?.map((reading) => ({ ...reading, interval: null })),
    }));
  }

  /**
   * @param {Connection} connection
   * @param {string} language
   */
  start(connection, language) {
    if (connection === this.#connection && language === this.#language) return;
    this.stop();
    [this.#connection, this.#language] = [connection, language];
    connection.addEventListener("ready", this.#subscribe);
    connection.addEventListener("disconnected", this.#lost);
    // A phone that wakes may hold a dead connection for a while, and must not show what it heard before it slept.
    document.addEventListener("visibilitychange", this.#subscribe);
    this.#subscribe();
  }

  stop() {
    this.#connection?.removeEventListener("ready", this.#subscribe);
    this.#connection?.removeEventListener("disconnected", this.#lost);
    document.removeEventListener("visibilitychange", this.#subscribe);
    this.#connection = undefined;
    this.#end();
    this.trouble = "connecting";
  }

  #lost = () => {
    // Message ids start again on the next connection, where ending this subscription would end someone else's.
    this.#attempt = undefined;
    this.#distrust("disconnected");
  };

  #subscribe = async () => {
    this.#end();
    const connection = this.#connection;
    if (!connection?.connected) return this.#distrust("disconnected");
    this.#distrust(this.trouble === "unanswered" ? "unanswered" : "connecting");
    if (document.hidden) return;
    /** @type {{ end?: () => Promise<void> }} */
    const attempt = (this.#attempt = {});
    try {
      await loadWords(connection, this.#language);
      if (attempt !== this.#attempt) return;
      this.#onChange();
      // The library's own renewal gives up if it comes before a restarted Home Assistant has set Probe Drift up.
      const receive = (/** @type {FeedEvent} */ event) => attempt === this.#attempt && this.#receive(event);
      attempt.end = await connection.subscribeMessage(receive, this.#message, { resubscribe: false });
      if (attempt !== this.#attempt) await attempt.end();
    } catch {
      if (attempt !== this.#attempt) return;
      this.#distrust("unanswered");
      this.#retry = setTimeout(this.#subscribe, RETRY_MS);
    }
  };

  #end() {
    clearTimeout(this.#retry);
    // This fails only when the connection has gone, and the subscription with it.
    this.#attempt?.end?.().catch(() => {});
    this.#attempt = undefined;
  }

  /** @param {Feed["trouble"]} trouble */
  #distrust(trouble) {
    this.trouble = trouble;
    this.#onChange();
  }

  /** @param {FeedEvent} event */
  #receive({ probes, probe, curves, trend, record, runs }) {
    if (probes) [this.#probes, this.trouble] = [probes, null];
    if (probe) this.#probes = this.#probes?.map((each) => (each.device_id === probe.device_id ? probe : each));
    if (curves !== undefined) this.curves = curves;
    if (trend !== undefined) this.trend = trend;
    if (record !== undefined) this.record = record;
    Object.assign(this.runs, runs);
    this.#onChange();
  }
}
