/** @import { Reading, Snapshot } from "./types.js" */
/** @import { Context } from "./parts.js" */
import { html } from "./dom.js";
import { now } from "./format.js";
import { calibrateButton, entityButton, statusName, statusTone } from "./parts.js";
import { TEXT } from "./text.js";
import { INTEGRATION_PAGE } from "./wizard.js";

/**
 * All probes, with the one that is due next at the top.
 * @param {Snapshot[]} probes
 * @param {Context} context
 */
export function listView(probes, context) {
  if (!probes.length) {
    const add = context.hass.user?.is_admin && html("a", { class: "action", href: INTEGRATION_PAGE }, TEXT.addProbe);
    return html("div", { class: "empty" }, html("span", {}, TEXT.noProbes), add);
  }
  const turn = (/** @type {Snapshot} */ probe) => probe.due_at ?? (probe.due ? 0 : Number.MAX_VALUE);
  const queue = [...probes].sort((a, b) => turn(a) - turn(b) || a.name.localeCompare(b.name));
  return html("ol", { class: "queue" }, ...queue.map((probe) => row(probe, context)));
}

/**
 * @param {Snapshot} probe
 * @param {Context} context
 */
function row(probe, context) {
  const { hass, format } = context;
  const { due_at: at, last_calibration: last, saturation, concentration } = probe;
  const used = at != null && last != null && at > last ? (now() - last) / (at - last) : Number(probe.due ?? 0);
  let when = probe.due ? TEXT.dueNow : TEXT.noDate;
  if (at != null) when = at <= now() ? TEXT.dueSince(format.relative(at)) : format.relative(at);
  /** @type {(interval: Reading, digits: number, unit: string) => string | undefined} */
  const reading = (interval, digits, unit) =>
    interval?.map((each) => format.number(each, digits)).join(" ± ").concat(unit);
  const oxygen = reading(concentration, 2, " mg/L") ?? reading(saturation, 1, " %");
  /** @type {(text: string, tone: string) => Node} */
  const remark = (text, tone) => html("span", { class: `remark ${tone}` }, text);
  return html(
    "li",
    { class: probe.due && "overdue" },
    entityButton(
      probe,
      concentration ? "dissolved_oxygen" : "oxygen_saturation",
      hass,
      "who",
      html("span", { class: "name" }, probe.name),
      Boolean(oxygen) && html("span", { class: "quiet" }, oxygen),
      probe.status !== "ok" && remark(statusName(probe.status, hass), statusTone(probe)),
      Boolean(probe.nearly_spent) && remark(TEXT.membraneSpent, "warning"),
      Boolean(probe.tolerance_unreachable) && remark(TEXT.limitOutOfReach, "neutral"),
    ),
    html(
      "div",
      { class: "when", title: at != null && format.moment(at) },
      html("span", {}, when),
      html("span", { class: "bar", style: `--used: ${Math.round(100 * Math.min(Math.max(used, 0), 1))}%` }),
    ),
    calibrateButton(probe, context),
  );
}
