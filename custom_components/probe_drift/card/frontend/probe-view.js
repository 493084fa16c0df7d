/** @import { Curves, FeedEvent, Plot, Reading, Snapshot } from "./types.js" */
/** @import { Context } from "./parts.js" */
import { html } from "./dom.js";
import { now } from "./format.js";
import { calibrateButton, entityButton, header, notice, statusName, statusTone } from "./parts.js";
import { PLOTS, RULES, STATUSES, TEXT } from "./text.js";

/**
 * One probe: its oxygen, its drift and its next calibration. It leaves a place for the plot, which keeps its own state.
 * @param {Snapshot} probe
 * @param {FeedEvent["curves"]} curves
 * @param {Plot} plot
 * @param {Context} context
 */
export function probeView(probe, curves, plot, context) {
  const { hass, format, title } = context;
  const tone = statusTone(probe);
  const status = html("span", { class: `status ${tone}`, role: "status" }, statusName(probe.status, hass));
  const limit = format.number(probe.tolerance ?? 0);
  /** @type {(key: string, name: string, interval: Reading, unit: string, digits: number) => Node} */
  const reading = (key, name, interval, unit, digits) =>
    entityButton(
      probe,
      key,
      hass,
      "reading",
      html("span", { class: "quiet" }, name),
      interval
        ? html("span", { class: "value" }, format.number(interval[0], digits), html("small", {}, ` ${unit}`))
        : html("span", { class: "value none", role: "img", "aria-label": TEXT.noValue }, "—"),
      html("span", { class: "margin", title: TEXT.margin }, interval && `± ${format.number(interval[1], digits)}`),
    );
  return [
    header(title || probe.name, status),
    html(
      "div",
      { class: "readings" },
      reading("dissolved_oxygen", TEXT.concentration, probe.concentration, "mg/L", 2),
      reading("oxygen_saturation", TEXT.saturation, probe.saturation, "%", 1),
    ),
    probe.status in STATUSES && notice(STATUSES[probe.status], tone),
    Boolean(probe.subentry_id) && drift(probe, curves, plot, context),
    probe.nearly_spent && notice(TEXT.nearlySpent, "warning"),
    probe.tolerance_unreachable && notice(TEXT.unreachable(limit), "neutral"),
    probe.rule && schedule(probe, probe.tolerance_unreachable ? "" : RULES[probe.rule](limit), context),
  ];
}

/**
 * @param {Snapshot} probe
 * @param {Plot} plot
 */
export function plotUnit({ unit }, plot) {
  return plot === "baseline" ? (unit ?? "") : unit ? `${unit}/%` : "per %";
}

/**
 * @param {Snapshot} probe
 * @param {FeedEvent["curves"]} curves
 * @param {Plot} plot
 * @param {Context} context
 */
function drift(probe, curves, plot, { format }) {
  if (curves === null) return probe.rule && html("p", { class: "empty" }, TEXT.noCurves);
  if (curves === "failed") return notice(TEXT.curvesFailed, "error");
  const health = plot === "sensitivity" && probe.percent_of_new != null && format.number(probe.percent_of_new);
  return html(
    "figure",
    {},
    html(
      "figcaption",
      {},
      html("span", {}, html("strong", {}, PLOTS[plot]), ` ${plotUnit(probe, plot)}`),
      health && html("span", {}, TEXT.ofNew(health)),
    ),
    curves ? html("div", { class: "place", "data-keep": true }) : html("p", { class: "empty waiting" }, TEXT.loading),
    html("ul", { class: "legend" }, ...(curves ? legend(curves, format) : [])),
  );
}

/**
 * @param {Curves} curves
 * @param {Context["format"]} format
 */
function legend({ calibrations, services, total }, format) {
  /** @type {(kind: string, text: string) => Node} */
  const key = (kind, text) => html("li", { class: `key-${kind}` }, text);
  const shown = calibrations.length;
  return [
    key("calibration", TEXT.calibration),
    calibrations.some((each) => each.excluded) && key("excluded", TEXT.excluded),
    key("model", TEXT.model),
    key("forecast", TEXT.forecast),
    services.length > 0 && key("service", TEXT.service),
    shown < total && html("li", {}, TEXT.thinned(format.number(shown), format.number(total))),
  ];
}

/**
 * @param {Snapshot} probe
 * @param {string} why
 * @param {Context} context
 */
function schedule(probe, why, context) {
  const { format } = context;
  const at = probe.due_at;
  const when = at == null ? TEXT.needsCalibrating : (at <= now() ? TEXT.wasDue : TEXT.nextDue)(format.relative(at));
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
