/** @import { Context, Snapshot } from "./types.js" */
import { findings, headline, readingsOf, statusName, statusTone } from "./assessment.js";
import { INTEGRATION_PAGE } from "./config.js";
import { html } from "./dom.js";
import { now } from "./format.js";
import { calibrateButton, entityButton } from "./parts.js";
import { backButton, runView } from "./run-view.js";
import { say, sayOf } from "./words.js";

/**
 * All probes: low oxygen first, then those that nobody is watching, then those being calibrated, then whichever is due
 * next. Saving a calibration moves its date, and must not take its last step out of sight.
 * @param {Snapshot[]} probes
 * @param {Context} context
 */
export function listView(probes, context) {
  if (!probes.length) {
    const add = context.hass.user?.is_admin && html("a", { class: "action", href: INTEGRATION_PAGE }, say("add_probe"));
    return html("div", { class: "empty" }, html("span", {}, say("no_probes")), add);
  }
  const rank = (/** @type {Snapshot} */ { alarm, device_id }) =>
    [alarm?.low, alarm?.unwatched, context.runs[device_id]?.step, true].findIndex(Boolean);
  const turn = (/** @type {Snapshot} */ probe) => probe.due_at ?? (probe.due ? 0 : Number.MAX_VALUE);
  const queue = [...probes].sort((a, b) => rank(a) - rank(b) || turn(a) - turn(b) || a.name.localeCompare(b.name));
  return html("ol", { class: "queue" }, ...queue.map((probe) => row(probe, context)));
}

/**
 * @param {Snapshot} probe
 * @param {Context} context
 */
function row(probe, context) {
  const { hass, format } = context;
  const { due_at: at, last_calibration: last } = probe;
  const used = at != null && last != null && at > last ? (now() - last) / (at - last) : Number(probe.due ?? 0);
  let when = say(probe.due ? "list_due_now" : "list_no_date");
  if (at != null) when = say(at <= now() ? "list_was_due" : "list_next_due", { when: format.relative(at) });
  const [lead] = readingsOf(probe);
  const value = lead?.interval?.map((each) => format.number(each, lead.digits)).join(" ± ");
  const { tone, text } = headline(probe, format);
  const [status, run] = [statusName(probe), runView(probe, context)];
  /** @type {(text: string, tone: string) => Node} */
  const remark = (text, tone) => html("span", { class: `remark ${tone}` }, text);
  // Beside an alarm, a doubt about the probe would read as a reason to ignore it.
  const reason = !probe.alarm?.low && findings(probe, format).find((each) => each.tone === "warning");
  return html(
    "li",
    { class: probe.due && "overdue" },
    entityButton(
      probe,
      lead?.key,
      hass,
      `who ${tone}`,
      html("span", { class: "name" }, probe.name),
      value && html("span", { class: "amount" }, `${value} ${lead.unit ?? say(`output_${lead.key}`)}`),
      remark(text, tone),
      probe.status !== "ok" && status !== text && remark(status, statusTone(probe)),
      probe.nearly_spent && remark(sayOf(probe, "list_nearly_spent"), "warning"),
      probe.tolerance_unreachable && remark(say("list_unreachable"), "neutral"),
    ),
    html(
      "div",
      { class: "when", title: at != null && format.moment(at) },
      html("span", {}, when),
      html("span", { class: "bar", style: `--used: ${Math.round(100 * Math.min(Math.max(used, 0), 1))}%` }),
    ),
    !run && calibrateButton(probe, context),
    reason && html("p", { class: "quiet" }, reason.text),
    run ?? backButton(probe, context),
  );
}
