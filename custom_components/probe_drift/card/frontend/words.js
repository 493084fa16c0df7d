// The card's words, from the integration's translations. Home Assistant fills in English for what a language lacks.

/** @import { Connection, Phrase, Snapshot } from "./types.js" */

const CATEGORIES = ["common", "entity", "exceptions"];

/** @type {Record<string, string>} */
let texts = {};
/** All cards of a page share one request. @type {{ language: string, done: Promise<void> } | undefined} */
let request;

/**
 * Fetch a language's words. If that fails, the next call tries again.
 * @param {Connection} connection
 * @param {string} language
 */
export function loadWords(connection, language) {
  if (request?.language === language) return request.done;
  const message = { type: "frontend/get_translations", language, integration: "probe_drift" };
  const done = Promise.all(CATEGORIES.map((category) => connection.sendMessagePromise({ ...message, category }))).then(
    (answers) => {
      if (request?.done === done) texts = Object.assign({}, ...answers.map((answer) => answer.resources));
    },
    (error) => {
      if (request?.done === done) request = undefined;
      throw error;
    },
  );
  request = { language, done };
  return done;
}

export const hasWords = () => Object.keys(texts).length > 0;

/** Return one of the integration's texts, or "" if there is none. @param {string} path */
export const translation = (path) => texts[`component.probe_drift.${path}`] ?? "";

/** A unit stays on its number's line. @type {(text: string, values: Record<string, string>) => string} */
export const fill = (text, values) =>
  text.replace(/\} (?=%|\{unit\})/g, "}\u00a0").replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);

/** The language of the words: English, for a profile whose own language has no translation. */
export const language = () => say("language") || "en";

/** Return one of the card's own texts. @type {(key: string, values?: Record<string, string>) => string} */
export const say = (key, values = {}) => fill(translation(`common.card_${key}`), values);

/**
 * The same, in the wording of the probe's quantity if that has one of its own.
 * @type {(probe: Snapshot, key: string, values?: Record<string, string>) => string}
 */
export const sayOf = ({ quantity }, key, values) => say(`${key}_${quantity}`, values) || say(key, values);

/**
 * Return why an action failed. Only a lost connection fails without a message.
 * @param {any} error
 * @returns {Phrase}
 */
export function reasonOf(error) {
  const key = `exceptions.${error?.translation_key}.message`;
  if (translation(key)) return { key, values: error.translation_placeholders ?? {} };
  return { key: error?.message ?? say("no_reply") };
}
