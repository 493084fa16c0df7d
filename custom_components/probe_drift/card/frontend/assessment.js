// What the card says of a probe's water at a glance. Only a trusted value that raises no doubt looks fine.

/** @import { Reading, Snapshot } from "./types.js" */
/** @import { Format } from "./format.js" */
import { fill, say, sayOf, translation } from "./words.js";

// These are no fault.
const EXPECTED = ["calibrating", "settling", "warming_up", "asleep", "connecting", "disabled"];

/** Return the reading that the alarm's level is a level of. @param {Snapshot} probe */
const alarmed = ({ readings, alarm }) => readings?.find((each) => each.key === alarm?.key);

/**
 * Return the probe's readings, with the first that has a value in the lead.
 * @param {Snapshot} probe
 * @returns {Reading[]}
 */
export function readingsOf(probe) {
  const { readings = [] } = probe;
  const lead = readings.find((each) => each.interval) ?? alarmed(probe);
  return lead ? [lead, ...readings.filter((each) => each !== lead)] : readings;
}

/** @param {Snapshot} probe */
export const statusName = ({ status }) =>
  say(`state_${status}`) || translation(`entity.sensor.status.state.${status}`) || status;

/** @param {Snapshot} probe */
export function statusTone(probe) {
  if (EXPECTED.includes(probe.status)) return "neutral";
  return readingsOf(probe)[0]?.interval || probe.status === "uncalibrated" ? "warning" : "error";
}

/**
 * Return the worst that is known, in a word or two.
 * @param {Snapshot} probe
 * @param {Format} format
 * @returns {{ tone: string, text: string }}
 */
export function headline(probe, format) {
  const { alarm } = probe;
  if (alarm?.low) return { tone: "alarm", text: say("low") };
  if (alarm?.unwatched) return { tone: "error", text: say("unwatched") };
  if (!probe.trusted) return { tone: statusTone(probe), text: statusName(probe) };
  const doubt = probe.departure && { tone: "warning", text: say("check_probe") };
  const interval = alarmed(probe)?.interval;
  if (!alarm?.level || !interval) return doubt ?? { tone: "neutral", text: say("live") };
  const [[value, margin], level] = [interval, format.measure(alarm.level, alarmed(probe)?.unit)];
  if (value < alarm.level) return { tone: "warning", text: say("under_level", { level }) };
  if (value - margin < alarm.level) return { tone: "warning", text: say("near_level", { level }) };
  return doubt ?? { tone: "good", text: say("above_level", { level }) };
}

/**
 * Return what the alarms and the watch on the water have found, as sentences, the worst first.
 * @param {Snapshot} probe
 * @param {Format} format
 * @returns {{ tone: string, text: string }[]}
 */
export function findings(probe, format) {
  const { alarm, departure, water_changed: changed } = probe;
  const found = [];
  if (alarm?.low) {
    const level = format.measure(alarm.level, alarmed(probe)?.unit);
    found.push({ tone: "alarm", text: say(probe.trusted ? "low_now" : "low_before", { level }) });
  }
  if (alarm?.unwatched) found.push({ tone: "error", text: sayOf(probe, "unwatched_why") });
  /** @type {(key: string, moved: NonNullable<Snapshot["departure"]>) => string} */
  const sentence = (key, { size, since }) =>
    fill(translation(`common.watch_${key}_${size > 0 ? "higher" : "lower"}`).replaceAll("**", ""), {
      size: format.number(Math.abs(size)),
      unit: probe.tolerance_unit ?? "",
      since: format.recent(since),
    });
  if (departure) {
    const cure = translation(`common.watch_check_${probe.quantity}`);
    found.push({ tone: "warning", text: `${sentence(departure.evidence, departure)} ${cure}` });
  }
  if (changed) found.push({ tone: "neutral", text: sentence("water", changed) });
  return found;
}
