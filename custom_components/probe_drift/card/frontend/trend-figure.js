// What the water has done in the last day or week, against the alarm's level.

/** @import { Context, FeedEvent, Line, Reading, Snapshot } from "./types.js" */
import { html } from "./dom.js";
import { DAY, HOUR, MINUTE, now } from "./format.js";
import { legend, notice } from "./parts.js";
import { plot } from "./plot.js";
import { say } from "./words.js";

const PERIODS = { day: DAY, week: 7 * DAY };

/**
 * @param {Snapshot} probe
 * @param {Reading} reading
 * @param {FeedEvent["trend"]} trend
 * @param {Context} context
 */
export function trendFigure({ alarm, trusted }, { key, unit, digits, interval }, trend, { format, period }) {
  if (trend === "failed") return notice(say("plot_failed"), "error");
  const end = Math.ceil(now() / MINUTE) * MINUTE;
  const start = end - PERIODS[period];
  const hours = (trend?.[key] ?? []).filter(([time]) => time >= start);
  const lines = stretches(hours, end);
  const points = interval && trusted ? [{ kind: "latest", time: end, value: interval[0], margin: 0 }] : [];
  const level = alarm?.key === key ? alarm.level : undefined;
  const stops = hours.map(([time, value, low, high]) => ({
    time: Math.min(time + HOUR / 2, end),
    value,
    title: say("hour_range", { low: format.number(low, digits), high: format.number(high, digits) }),
    mark: true,
  }));
  const name = say(`period_${period}`);
  const chart = { kind: "trend", start, end, lines, points, level, stops, unit: unit ?? "", format };
  const tabs = Object.keys(PERIODS).map((each) =>
    html("button", { class: "tab", "data-period": each, "aria-pressed": String(each === period) }, say(`tab_${each}`)),
  );
  return html(
    "figure",
    {},
    html("figcaption", {}, html("span", {}, html("strong", {}, name), unit && ` (${unit})`), html("span", {}, ...tabs)),
    hours.length
      ? plot({ ...chart, leastSpan: 50 * 10 ** -digits, label: say("plot_label", { name }) })
      : html("p", { class: trend ? "empty" : "empty waiting" }, say(trend ? "no_trend" : "loading")),
    legend({
      model: hours.length > 0 && say("hour_mean"),
      band: hours.length > 0 && say("hour_band"),
      level: hours.length > 0 && level !== undefined && say("level", { level: format.measure(level, unit) }),
    }),
  );
}

/**
 * Join the hours that follow each other, and no others: a gap is a time when nobody knew.
 * @param {Line["rows"]} hours
 * @param {number} end
 * @returns {Line[]}
 */
function stretches(hours, end) {
  /** @type {Line["rows"][]} */
  const runs = [];
  hours.forEach(([start, ...values], index) => {
    if (start - hours[index - 1]?.[0] !== HOUR) runs.push([[start, ...values]]);
    runs.at(-1)?.push([Math.min(start + HOUR / 2, end), ...values]);
    if (hours[index + 1]?.[0] - start !== HOUR) runs.at(-1)?.push([Math.min(start + HOUR, end), ...values]);
  });
  return runs.map((rows) => ({ kind: "model", rows }));
}
