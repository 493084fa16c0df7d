// For the type checker only. Times are POSIX seconds, and margins are half of a 95 % interval.

import type { Format } from "./format.js";

export type Plot = "sensitivity" | "baseline";

export interface Config {
  type?: string;
  device_id?: string;
  plot?: Plot;
  title?: string;
}

export type Interval = [value: number, margin: number] | null;

/** One of a probe's values, by the key of its entity. */
export interface Reading {
  key: string;
  unit: string | null;
  digits: number;
  interval: Interval;
}

/** How far a probe has read above what was expected, in the unit of its tolerance. */
export interface Departure {
  size: number;
  since: number;
  evidence: "habit" | "neighbour";
}

/** A probe that is not running has only the first three fields. */
export interface Snapshot {
  device_id: string;
  name: string;
  status: string;
  entry_id?: string;
  subentry_id?: string;
  quantity?: string;
  trusted?: boolean;
  /** The one that keepers go by is first. */
  readings?: Reading[];
  /** Oxygen's readings again, by name. */
  saturation?: Interval;
  concentration?: Interval;
  /** In °C. A fixed one is the owner's word, and no measurement. */
  temperature?: number | null;
  temperature_fixed?: boolean;
  /** `key` names the reading that `level` is a level of. Without a key, the quantity has no level. */
  alarm?: { low: boolean; unwatched: boolean; level: number; key: string | null };
  departure?: Departure | null;
  water_changed?: Departure | null;
  due?: boolean;
  due_at?: number | null;
  last_calibration?: number | null;
  rule?: string | null;
  tolerance?: number | null;
  tolerance_unit?: string;
  tolerance_unreachable?: boolean;
  percent_of_new?: number | null;
  /** How far an electrode's offset has moved, in mV. */
  offset?: number | null;
  nearly_spent?: boolean;
  unit?: string | null;
}

export type Row = [time: number, value: number, margin: number];

export interface Mark {
  time: number;
  kind: string;
  note: string;
}

export interface Calibration extends Mark {
  value: number;
  margin: number;
  excluded: boolean;
}

export interface Curves {
  plot: Plot;
  start: number;
  end: number;
  /** One run of rows for each stretch between maintenance jobs. */
  model: Row[][];
  forecast: Row[];
  calibrations: Calibration[];
  /** How many calibrations there are, with those too old or too dense to show. */
  total: number;
  services: Mark[];
  /** What values are multiplied by to be shown, from each time on. */
  factors: [from: number, factor: number][];
  /** The least height of the plot as shown, so that drift which does not matter looks flat. */
  least_span: number;
}

/** A text by its path in the integration's translations. */
export interface Phrase {
  key: string;
  values?: Record<string, string | number | { date: number }>;
}

/** A calibration under way or, without a step, the ways to begin one. */
export interface Run {
  step: string | null;
  number: number;
  count: number;
  title: Phrase | null;
  /** The points that have been taken, while another is awaited. */
  measured: Phrase[];
  text: Phrase[];
  details: Phrase[];
  tone: "good" | "doubt" | "bad" | null;
  error: Phrase | null;
  buttons: { label: Phrase; primary: boolean; data: { step: string; reference?: number } }[];
  curve: [seconds: number, signal: number][];
  unit: string | null;
  /** In °C: what the owner gave for the latest point, in place of the thermometer's. */
  typed_temperature: number | null;
  asks_temperature: boolean;
  seconds_left: number | null;
}

export interface FeedEvent {
  probes?: Snapshot[];
  probe?: Snapshot;
  curves?: Curves | "failed" | null;
  /** The last week's hours by their starts, for each reading's key. */
  trend?: Record<string, Line["rows"]> | "failed";
  /** What the probe's calibrations have shown over its life. */
  record?: { text: Phrase[] } | "failed";
  /** By device: those that have changed. */
  runs?: Record<string, Run>;
}

export interface Line {
  kind: string;
  rows: [time: number, value: number, low: number, high: number][];
}

export interface Point {
  kind: string;
  time: number;
  value: number;
  margin: number;
}

/** Something on a plot that has values to show. `mark` is set for those that the keyboard stops at. */
export interface Stop {
  time: number;
  title: string;
  value?: number;
  margin?: number;
  note?: string;
  mark?: boolean;
}

/** All that a plot shows. Each `kind` is a class in the styles. */
export interface Chart {
  kind: string;
  label: string;
  unit: string;
  format: Format;
  start: number;
  end: number;
  /** Its times are not dates. */
  undated?: boolean;
  leastSpan: number;
  lines: Line[];
  points: Point[];
  stops: Stop[];
  level?: number;
  maintenance?: number[];
  moments?: { kind: string; time: number; text: string }[];
}

/** What a view needs beside its probe. */
export interface Context {
  hass: Hass;
  format: Format;
  title: string;
  /** The feed is in touch with Home Assistant. */
  live: boolean;
  runs: Record<string, Run | undefined>;
  period: "day" | "week";
  /** The device whose ways to calibrate are shown. */
  opened: string;
  /** A press is being acted on. */
  busy: boolean;
  /** Why the latest press was refused, on which device and at which step. */
  refused: { device_id: string; step?: string | null; why: Phrase } | null;
}

export interface Connection {
  connected: boolean;
  addEventListener(type: string, listener: () => void): void;
  removeEventListener(type: string, listener: () => void): void;
  sendMessagePromise(message: object): Promise<{ resources: Record<string, string> }>;
  subscribeMessage(
    callback: (event: FeedEvent) => void,
    message: object,
    options: { resubscribe: boolean },
  ): Promise<() => Promise<void>>;
}

export interface Hass {
  connection: Connection;
  config: { time_zone: string; unit_system: { temperature: string } };
  locale: { language: string; number_format: string; time_format: string; date_format: string; time_zone: string };
  user?: { is_admin: boolean };
  entities: Record<string, { entity_id: string; device_id?: string; platform?: string; translation_key?: string }>;
  callService(domain: string, action: string, data: object, target: undefined, notifyOnError: boolean): Promise<unknown>;
}

declare global {
  interface Window {
    customCards?: object[];
  }
}
