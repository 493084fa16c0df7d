// For the type checker only. Times are POSIX seconds, and margins are half of a 95 % interval.

export type Plot = "sensitivity" | "baseline";

export interface Config {
  type?: string;
  device_id?: string;
  plot?: Plot;
  title?: string;
}

export type Reading = [value: number, margin: number] | null | undefined;

/** A probe that is not running has only the first three fields. */
export interface Snapshot {
  device_id: string;
  name: string;
  status: string;
  entry_id?: string;
  subentry_id?: string;
  saturation?: Reading;
  concentration?: Reading;
  due?: boolean;
  due_at?: number | null;
  last_calibration?: number | null;
  rule?: string | null;
  tolerance?: number | null;
  tolerance_unreachable?: boolean;
  percent_of_new?: number | null;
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
  start: number;
  end: number;
  /** One run of rows for each stretch between services. */
  model: Row[][];
  forecast: Row[];
  calibrations: Calibration[];
  /** How many calibrations there are, with those too old or too dense to show. */
  total: number;
  services: Mark[];
}

export interface FeedEvent {
  probes?: Snapshot[];
  probe?: Snapshot;
  curves?: Curves | "failed" | null;
}

export interface Connection {
  connected: boolean;
  addEventListener(type: string, listener: () => void): void;
  removeEventListener(type: string, listener: () => void): void;
  subscribeMessage(
    callback: (event: FeedEvent) => void,
    message: object,
    options: { resubscribe: boolean },
  ): Promise<() => Promise<void>>;
}

export interface Hass {
  connection: Connection;
  config: { time_zone: string };
  locale: { language: string; number_format: string; time_format: string; date_format: string; time_zone: string };
  user?: { is_admin: boolean };
  entities: Record<string, { entity_id: string; device_id?: string; platform?: string; translation_key?: string }>;
  localize(key: string): string;
}

declare global {
  interface Window {
    customCards?: object[];
  }
}
