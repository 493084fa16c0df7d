// A calibration, step by step. It belongs to the probe, which also words each step: this only shows it.

/** @import { Context, Phrase, Run, Snapshot } from "./types.js" */
/** @import { Format } from "./format.js" */
import { INTEGRATION_PAGE } from "./config.js";
import { html } from "./dom.js";
import { notice } from "./parts.js";
import { plot } from "./plot.js";
import { fill, say, sayOf, translation } from "./words.js";

const TONES = { good: "good", doubt: "warning", bad: "error" };
// Of the signal. Any less, and the noise of a probe that has settled would fill the plot.
const LEAST_SPAN = 0.1;
// In °C: what the action accepts.
const [COLDEST, WARMEST] = [-2.5, 45];

/**
 * Return the calibration under way, or the ways to begin one if the user has asked for them.
 * @param {Snapshot} probe
 * @param {Context} context
 */
export function runView(probe, context) {
  const { hass, format, opened, runs, refused } = context;
  const run = probe.subentry_id && runs[probe.device_id];
  if (!run || !(run.step || opened === probe.device_id)) return null;
  const { step, number, count } = run;
  const numbered = count > 1 && ["place", "measuring", "unsettled"].includes(step ?? "");
  const error = refused?.device_id === probe.device_id ? refused.why : run.error;
  const allowed = hass.user?.is_admin;
  return html(
    "section",
    { class: "run", "data-key": probe.device_id },
    html(
      "div",
      { role: "status" },
      ...run.measured.map((each) => html("p", { class: "remark good" }, ...worded(each, format))),
      numbered && html("div", { class: "quiet" }, say("step", { number: String(number), count: String(count) })),
      html("h3", {}, ...(run.title ? worded(run.title, format) : [say("calibrate")])),
    ),
    error && html("p", { class: "notice error", role: "alert" }, ...worded(error, format)),
    step && guidance(run, format),
    step === "measuring" && measurement(probe, run, context),
    allowed && run.asks_temperature && thermometer(probe, run, format),
    smallPrint(run.details, format),
    allowed ? buttons(probe, run.buttons, context) : notice(say("not_allowed"), "neutral"),
    !step &&
      html(
        "div",
        { class: "aside" },
        allowed && html("a", { class: "action plain", href: INTEGRATION_PAGE }, say("settings")),
        html("button", { class: "action plain", "data-open": "" }, say("close")),
      ),
  );
}

/**
 * Return a way to say that a probe is back, if a calibration has ended without that.
 * @param {Snapshot} probe
 * @param {Context} context
 */
export function backButton(probe, context) {
  const back = context.runs[probe.device_id]?.buttons.find(({ data }) => data.step === "back_in_water");
  return back && probe.subentry_id && context.hass.user?.is_admin && buttons(probe, [back], context);
}

/**
 * Return what the latest calibration came to, which outlasts it for a while. The heading keeps its "Good" from being
 * taken for the water's.
 * @param {Run | undefined} run
 * @param {Format} format
 */
export function outcome(run, format) {
  // What the water has done has a notice of its own.
  const text = run?.text.filter(({ key }) => !key.startsWith("common.watch_water_"));
  if (!text?.length) return null;
  return html("p", { class: "notice neutral" }, html("b", {}, say("calibration")), ...sentences(text, format));
}

/**
 * Return a step's instructions or verdict. The last step has both, and its first sentence is the instruction.
 * @param {Run} run
 * @param {Format} format
 */
function guidance({ step, text, tone }, format) {
  /** @type {(phrases: Phrase[], look?: string) => Node} */
  const paragraph = (phrases, look) => html("p", { class: look && `notice ${look}` }, ...sentences(phrases, format));
  const parts =
    step === "put_back"
      ? [paragraph(text.slice(0, 1)), paragraph(text.slice(1), "neutral")]
      : [paragraph(text, tone ? TONES[tone] : undefined)];
  return text.length > 0 && html("div", { class: "guidance" }, ...parts);
}

/** @type {(phrases: Phrase[], format: Format) => Node} */
export const smallPrint = (phrases, format) => html("div", { class: "quiet details" }, ...paragraphs(phrases, format));

/**
 * A standard is often warmer or colder than the tank where the thermometer hangs.
 * @param {Snapshot} probe
 * @param {Run} run
 * @param {Format} format
 */
function thermometer(probe, { typed_temperature: typed }, format) {
  const shown = (/** @type {number | null | undefined} */ celsius) =>
    celsius != null && format.number(format.inDegrees(celsius), 1);
  // A field for numbers goes by the browser's language, and may drop a comma: 2,5 would become 25.
  const input = html("input", { inputmode: "decimal", value: shown(typed), placeholder: shown(probe.temperature) });
  const hint = probe.temperature == null ? say("type_temperature") : sayOf(probe, "other_temperature");
  const name = html("div", {}, say("temperature"), html("div", { class: "quiet" }, hint));
  return html("label", { class: "typed" }, name, input, format.degrees);
}

/**
 * Return the temperature that was typed beside a button, in °C, if any was. Throws if it is none that water can have.
 * @param {HTMLElement} button
 * @param {Format} format
 */
export function typedTemperature(button, format) {
  const text = button.closest(".run")?.querySelector("input")?.value.trim();
  if (!text) return undefined;
  const celsius = format.celsius(Number(text.replace(",", ".").replace("−", "-")));
  if (celsius >= COLDEST && celsius <= WARMEST) return celsius;
  throw new RangeError(say("bad_temperature", { low: format.temperature(COLDEST), high: format.temperature(WARMEST) }));
}

/**
 * @param {Snapshot} probe
 * @param {Run} run
 * @param {Context} context
 */
function measurement(probe, { curve, unit, typed_temperature: typed, seconds_left: left }, { format, live }) {
  const [latest, temperature] = [curve.at(-1), typed ?? probe.temperature];
  if (!latest || !live) return html("p", { class: "empty waiting" }, say(live ? "no_signal_yet" : "measures_on"));
  const [time, value] = latest;
  const size = Math.max(...curve.map(([, signal]) => Math.abs(signal)));
  const digits = Math.min(Math.max(3 - Math.floor(Math.log10(size)), 0), 6);
  /** @type {(name: string, text: string) => Node} */
  const fact = (name, text) => html("div", {}, html("div", { class: "quiet" }, name), html("strong", {}, text));
  return html(
    "figure",
    {},
    html(
      "div",
      { class: "facts" },
      fact(say("signal"), format.measure(value, unit, digits)),
      temperature != null && fact(say("temperature"), format.temperature(temperature)),
    ),
    plot({
      kind: "signal",
      label: say("signal_label"),
      start: curve[0][0],
      end: time + Math.max(left ?? 0, 1),
      undated: true,
      leastSpan: LEAST_SPAN * size,
      lines: [{ kind: "model", rows: curve.map(([at, signal]) => [at, signal, signal, signal]) }],
      points: [{ kind: "latest", time, value, margin: 0 }],
      stops: [],
      unit: unit ?? "",
      format,
    }),
    html("p", { class: "wait" }, left == null ? say("time_unknown") : say("time_left", { time: format.duration(left) })),
  );
}

/**
 * @param {Snapshot} probe
 * @param {Run["buttons"]} steps
 * @param {Context} context
 */
function buttons({ device_id }, steps, { format, live, busy }) {
  const each = steps.map(({ label, primary, data }) => {
    const call = JSON.stringify({ ...data, device_id });
    const look = primary ? "primary" : data.step === "discard" ? "plain" : data.reference ? "narrow" : "";
    const attributes = { class: `action ${look}`, "data-call": call, disabled: !live };
    return html("button", { ...attributes, "aria-disabled": busy && "true" }, ...worded(label, format));
  });
  const firstBuffer = steps.findIndex(({ data }) => data.reference);
  if (firstBuffer >= 0) each.splice(firstBuffer, 0, html("p", {}, say("name_buffer")));
  return html("div", { class: "buttons" }, ...each);
}

/** @type {(phrases: Phrase[], format: Format) => Node[]} */
const paragraphs = (phrases, format) => phrases.map((phrase) => html("p", {}, ...worded(phrase, format)));

/** @type {(phrases: Phrase[], format: Format) => (Node | string)[]} */
const sentences = (phrases, format) => phrases.flatMap((phrase) => [" ", ...worded(phrase, format)]).slice(1);

/**
 * The dialogs share these texts, so they may have Markdown's bold. Their values are only ever text.
 * @param {Phrase} phrase
 * @param {Format} format
 */
function worded({ key, values = {} }, format) {
  const shown = Object.fromEntries(
    Object.entries(values).map(([name, value]) => {
      if (typeof value === "object") return [name, format.date(value.date)];
      return [name, typeof value === "number" ? format.number(value) : format.decimalsIn(value)];
    }),
  );
  const parts = (translation(key) || key).split("**").map((part) => fill(part, shown));
  return parts.map((part, index) => (index % 2 ? html("strong", {}, part) : part));
}
