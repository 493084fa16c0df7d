// The card's words. The names of statuses come from the integration's translations.

export const TEXT = {
  cardName: "Probe Drift",
  cardDescription: "Oxygen with its error, a probe’s drift, and who is due for calibration.",
  allProbes: "Next calibrations",
  loading: "Loading…",
  noProbes: "No probes to show yet.",
  addProbe: "Add a probe",
  gone: "This probe no longer exists. Choose another in the card’s editor.",
  concentration: "Dissolved oxygen",
  saturation: "Saturation",
  noValue: "No value",
  margin: "The true value lies within this margin 95 % of the time.",
  calibrate: "Calibrate",
  /** @param {string} name */
  calibrateProbe: (name) => `Calibrate ${name}`,
  dueNow: "Due now",
  noDate: "No date",
  needsCalibrating: "Calibration due now",
  /** @param {string} when */
  wasDue: (when) => `Calibration was due ${when}`,
  /** @param {string} when */
  nextDue: (when) => `Next calibration ${when}`,
  /** @param {string} when */
  dueSince: (when) => `Due ${when}`,
  /** @param {string} limit */
  unreachable: (limit) =>
    `Calibrating more often would not keep this probe within your ${limit}\u00a0% error limit, so the date ` +
    "does not try to. Raise the limit in the options of Probe Drift, or service the probe.",
  limitOutOfReach: "Error limit out of reach",
  nearlySpent: "The membrane is nearly spent. Clean it, or change its electrolyte or membrane.",
  membraneSpent: "Membrane nearly spent",
  /** @param {string} percent */
  ofNew: (percent) => `${percent} % of new`,
  noCurves: "The probe’s drift shows here after its first calibration.",
  curvesFailed: "The plot could not be worked out. Home Assistant’s log says why.",
  calibration: "Calibration",
  excluded: "Excluded",
  model: "Model",
  forecast: "Forecast",
  service: "Service",
  now: "Now",
  due: "Due",
  /** @type {(shown: string, total: string) => string} */
  thinned: (shown, total) => `${shown} of ${total} shown`,
  /** @param {string} plot */
  plotLabel: (plot) => `${plot} over time. The arrow keys step through it.`,
};

/** Why a due date is what it is, given the owner's error limit. @type {Record<string, (limit: string) => string>} */
export const RULES = {
  budget: () => "Set by its share of your calibration time.",
  tolerance: (limit) => `Set by your error limit of ${limit}\u00a0%.`,
  longest_interval: () => "Set by the longest interval that you allow.",
  doubt: () => "The last calibration was surprising, and another will settle it.",
  uncalibrated: () => "It has no calibration since it was added or serviced.",
};

/** What each status but "ok" means, and what to do. @type {Record<string, string>} */
export const STATUSES = {
  no_temperature: "mg/L needs the water’s temperature. Give the probe a source for it, or check that source.",
  check_position: "The probe was not seen back in the water after a calibration. Its values may not be the tank’s.",
  clock_behind: "The latest record is dated in the future, so drift is not corrected. Check Home Assistant’s clock.",
  uncalibrated: "There is no value until the probe has been calibrated.",
  calibrating: "There is no value while the probe is out of the water.",
  settling: "The value returns once the probe has settled in the water.",
  offline: "The logger does not answer. Check its power and its network.",
  missing: "The source gives no signal for this probe. Check its sensor or channel.",
  invalid: "The source sends an error code or no number. Check the probe’s cable and amplifier.",
  out_of_range: "The signal stands for an impossible level of oxygen. Check the cable, then calibrate.",
  stale: "The source has stopped sending new readings.",
  frozen: "The signal has not moved for far too long, so the source may be stuck. Restart it.",
  unit_changed: "The signal is no longer in the calibrations’ unit. Change it back, or calibrate on the new scale.",
  temperature_unavailable: "The signal cannot be corrected without the water’s temperature. Check its source.",
  storage_error: "The probe’s calibrations could not be read. Settings → Repairs says what to do.",
  disabled: "The probe’s device or its source is disabled in Home Assistant.",
  not_running: "The probe’s source is starting, or could not be set up.",
  disconnected: "There is no connection to Home Assistant. Values return when it does.",
  unanswered: "Probe Drift does not answer. Home Assistant may still be starting; the card keeps trying.",
};

/** The statuses that the card names by itself. @type {Record<string, string>} */
export const OWN_STATUSES = {
  // Beside a number, the entity's "OK" would seem to say that there is enough oxygen.
  ok: "Live",
  disabled: "Disabled",
  not_running: "Not running",
  connecting: "Connecting…",
  disconnected: "Connection lost",
  unanswered: "No answer",
};

/** @type {Record<string, string>} */
export const KINDS = {
  zero_and_air: "Calibrated in air and zero solution",
  air: "Calibrated in air",
  reference: "Calibrated against a reference",
  coefficients: "Calibration",
  cleaned: "Cleaned",
  new_electrolyte: "New electrolyte",
  new_membrane: "New membrane",
  new_probe: "New probe",
  new_scale: "New scale",
};

export const PLOTS = { sensitivity: "Sensitivity", baseline: "Baseline" };

/** The editor's label and help for each option. @type {Record<string, [string, string?]>} */
export const OPTIONS = {
  device_id: ["Probe", "Leave empty to list all probes, and who is due next."],
  plot: ["Plot", "For one probe. Sensitivity is its signal for each % of oxygen, and baseline its signal without any."],
  title: ["Title"],
};
