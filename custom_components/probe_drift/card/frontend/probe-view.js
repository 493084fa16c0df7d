/** @import { Context, Reading, Snapshot } from "./types.js" */
/** @import { Feed } from "./feed.js" */
import { findings, headline, readingsOf, statusName, statusTone } from "./assessment.js";
import { html } from "./dom.js";
import { driftFigure } from "./drift-figure.js";
import { now } from "./format.js";
import { calibrateButton, entityButton, header, notice } from "./parts.js";
import { backButton, outcome, runView, smallPrint } from "./run-view.js";
import { trendFigure } from "./trend-figure.js";
import { say, sayOf, translation } from "./words.js";

/**
 * One probe: its water first, then its drift and its next calibration. A calibration takes the plots' place.
 * @param {Snapshot} probe
 * @param {Feed} feed
 * @param {Context} context
 */
export function probeView(probe, { curves, trend, record }, context) {
  const { format, title, runs } = context;
  const { tone, text } = headline(probe, format);
  const run = runView(probe, context);
  const [lead] = readingsOf(probe);
  const latest = !run && probe.subentry_id && outcome(runs[probe.device_id], format);
  // A calibration's own words say why it has no value, but not why it has no signal.
  const explained = run ? ["calibrating", "uncalibrated"].includes(probe.status) : latest && probe.status === "settling";
  const top = [
    header(title || probe.name, html("span", { class: `status ${tone}`, role: "status" }, text)),
    lead && (lead.interval || !run) && readings(probe, tone, context),
    html(
      "div",
      { class: "notices" },
      ...findings(probe, format).map((each) => notice(each.text, each.tone)),
      !explained && explanation(probe, text),
      !run && backButton(probe, context),
      latest,
    ),
  ];
  if (run) return [...top, run];
  const limit = format.measure(probe.tolerance ?? 0, probe.tolerance_unit);
  return [
    ...top,
    lead && probe.last_calibration != null && trendFigure(probe, lead, trend, context),
    lead && driftFigure(probe, curves, context),
    probe.nearly_spent && notice(sayOf(probe, "nearly_spent"), "warning"),
    probe.tolerance_unreachable && notice(say("unreachable", { limit }), "neutral"),
    lead && typeof record === "object" && smallPrint(record.text, format),
    probe.rule && schedule(probe, probe.tolerance_unreachable ? "" : say(`rule_${probe.rule}`, { limit }), context),
  ];
}

/**
 * Say what a status means and what to do, and name it unless the headline has.
 * @param {Snapshot} probe
 * @param {string} named
 */
function explanation(probe, named) {
  const [name, meaning] = [statusName(probe), sayOf(probe, `status_${probe.status}`)];
  return meaning && html("p", { class: `notice ${statusTone(probe)}` }, name !== named && html("b", {}, name), meaning);
}

/**
 * @param {Snapshot} probe
 * @param {string} tone
 * @param {Context} context
 */
function readings(probe, tone, { hass, format }) {
  const [lead, ...others] = readingsOf(probe);
  /** @type {(reading: Reading, className: string) => Node} */
  const reading = ({ key, unit, digits, interval }, className) =>
    entityButton(
      probe,
      key,
      hass,
      `reading ${className}`,
      html("span", { class: "quiet" }, say(`output_${key}`) || translation(`entity.sensor.${key}.name`)),
      interval
        ? html("span", { class: "value" }, format.number(interval[0], digits), unit && html("small", {}, ` ${unit}`))
        : html("span", { class: "value none", role: "img", "aria-label": say("no_value") }, "—"),
      html("span", { class: "margin", title: say("margin") }, interval && `± ${format.number(interval[1], digits)}`),
    );
  return html(
    "div",
    { class: probe.trusted ? "readings" : "readings untrusted" },
    reading(lead, `lead ${tone}`),
    html(
      "div",
      { class: "beside" },
      ...others.filter((each) => each.interval).map((each) => reading(each, "")),
      probe.temperature != null &&
        html(
          "div",
          { class: "reading" },
          html("span", { class: "quiet" }, say(probe.temperature_fixed ? "water_fixed" : "water")),
          html("span", { class: "temperature" }, format.temperature(probe.temperature)),
        ),
    ),
  );
}

/**
 * @param {Snapshot} probe
 * @param {string} why
 * @param {Context} context
 */
function schedule(probe, why, context) {
  const { format } = context;
  const at = probe.due_at;
  const when = at == null ? say("due_now") : say(at <= now() ? "was_due" : "next_due", { when: format.relative(at) });
  return html(
    "footer",
    { class: probe.due && "overdue" },
    html(
      "div",
      {},
      html("strong", {}, when),
      at != null && html("div", { class: "quiet" }, format.moment(at)),
      html("div", { class: "quiet" }, why),
    ),
    calibrateButton(probe, context),
  );
}
