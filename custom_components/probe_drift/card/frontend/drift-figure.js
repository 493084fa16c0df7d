// How the probe has drifted: its calibrations, the model through them, and the forecast.

/** @import { Chart, Context, Curves, FeedEvent, Line, Row, Snapshot, Stop } from "./types.js" */
import { html } from "./dom.js";
import { DAY, MINUTE, now } from "./format.js";
import { legend, notice } from "./parts.js";
import { plot } from "./plot.js";
import { say, sayOf } from "./words.js";

/**
 * @param {Snapshot} probe
 * @param {FeedEvent["curves"]} curves
 * @param {Context} context
 */
export function driftFigure(probe, curves, { format }) {
  if (curves === undefined) return html("p", { class: "empty waiting" }, say("loading"));
  if (curves === null) return probe.rule && html("p", { class: "empty" }, say("no_curves"));
  if (curves === "failed") return notice(say("plot_failed"), "error");
  const name = sayOf(probe, `plot_${curves.plot}`);
  const unit = curves.plot === "sensitivity" ? say("percent_of_new") : (probe.unit ?? "");
  const { calibrations, services, total } = curves;
  const health = [
    probe.percent_of_new != null && sayOf(probe, "health", { percent: format.number(probe.percent_of_new) }),
    probe.offset != null && say("health_offset", { offset: format.measure(probe.offset, "mV") }),
  ];
  return html(
    "figure",
    {},
    html(
      "figcaption",
      {},
      html("span", {}, html("strong", {}, name), unit && ` (${unit})`),
      html("span", {}, health.filter(Boolean).join(" · ")),
    ),
    plot({ ...driftChart(curves, probe.due_at), label: say("plot_label", { name }), unit, format }),
    legend({
      calibration: say("calibration"),
      excluded: calibrations.some((each) => each.excluded) && say("excluded"),
      model: say("model"),
      forecast: say("forecast"),
      band: say("band"),
      maintenance: services.length > 0 && say("maintenance"),
      thinned:
        calibrations.length < total &&
        say("thinned", { shown: format.number(calibrations.length), total: format.number(total) }),
    }),
  );
}

/**
 * @param {Curves} curves
 * @param {Snapshot["due_at"]} dueAt
 * @returns {Omit<Chart, "label" | "unit" | "format">}
 */
function driftChart(curves, dueAt) {
  const { start, end, factors, services } = curves;
  const factor = (/** @type {number} */ time) => (factors.findLast(([from]) => from <= time) ?? factors[0])?.[1] ?? 1;
  /** @type {(rows: Row[]) => Row[]} */
  const scaled = (rows) => rows.map(([time, y, margin]) => [time, y * factor(time), Math.abs(margin * factor(time))]);
  const [model, forecast] = [curves.model.map(scaled), scaled(curves.forecast)];
  const calibrations = curves.calibrations.map((each) => {
    const [[, value, margin]] = scaled([[each.time, each.value, each.margin]]);
    const title = say(each.excluded ? "excluded" : `kind_${each.kind}`) || say("calibration");
    return { ...each, value, margin, title, kind: each.excluded ? "excluded" : "calibration", mark: true };
  });
  /** @type {(kind: string, rows: Row[]) => Line} */
  const line = (kind, rows) => ({ kind, rows: rows.map(([time, y, margin]) => [time, y, y - margin, y + margin]) });
  /** @type {(rows: Row[], title: string) => Stop[]} */
  const along = (rows, title) => rows.map(([time, value, margin]) => ({ time, value, margin, title }));
  return {
    kind: "drift",
    start,
    end: Math.max(end, start + DAY),
    leastSpan: curves.least_span,
    lines: [...model.map((rows) => line("model", rows)), line("forecast", forecast)],
    points: calibrations,
    maintenance: services.map(({ time }) => time),
    moments: [
      { time: Math.ceil(now() / MINUTE) * MINUTE, kind: "now", text: say("now") },
      ...(dueAt ? [{ time: dueAt, kind: "due", text: say("due") }] : []),
    ],
    stops: [
      ...along(model.flat(), say("model")),
      ...services.map((job) => ({ ...job, title: say(`kind_${job.kind}`), mark: true })),
      ...calibrations,
      ...along(forecast.slice(1), say("forecast")).map((stop, at, all) => ({ ...stop, mark: at === all.length - 1 })),
    ].sort((a, b) => a.time - b.time),
  };
}
