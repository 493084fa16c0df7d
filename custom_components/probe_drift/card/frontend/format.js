/** @import { Hass } from "./types.js" */
import { language } from "./words.js";

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86400;

/** A locale that writes numbers in each of the ways that a user's profile offers. @type {Record<string, string>} */
const NUMBER_LOCALES = {
  comma_decimal: "en-US",
  decimal_comma: "de",
  space_comma: "fr",
  quote_decimal: "de-CH",
  none: "en-US",
};

export const now = () => Date.now() / 1000;

/**
 * Numbers and dates as the user's profile asks for them. What is spelled out inside a sentence is in that sentence's
 * language. Times are POSIX seconds.
 */
export class Format {
  #profile;
  #timeZone;
  /** The unit of temperature. */
  degrees;

  /** @param {Hass} hass */
  constructor(hass) {
    this.#profile = hass.locale;
    this.#timeZone = hass.locale.time_zone === "server" ? hass.config.time_zone : undefined;
    this.degrees = hass.config.unit_system.temperature;
  }

  /**
   * @param {number} value
   * @param {number} [digits] Decimals. Without it, as many as the value has.
   */
  number(value, digits) {
    const choice = this.#profile.number_format;
    return value.toLocaleString(NUMBER_LOCALES[choice] ?? this.#locale(choice), {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits ?? 12,
      useGrouping: choice !== "none",
      signDisplay: "negative",
    });
  }

  /**
   * @param {number} value
   * @param {string | null | undefined} unit
   * @param {number} [digits]
   */
  measure(value, unit, digits) {
    return `${this.number(value, digits)}${unit ? `\u00a0${unit}` : ""}`;
  }

  /** @param {number} celsius */
  temperature(celsius) {
    return this.measure(this.inDegrees(celsius), this.degrees, 1);
  }

  /** @param {number} celsius */
  inDegrees(celsius) {
    return this.degrees === "°F" ? 1.8 * celsius + 32 : celsius;
  }

  /** @param {number} degrees */
  celsius(degrees) {
    return this.degrees === "°F" ? (degrees - 32) / 1.8 : degrees;
  }

  /** Rewrite the decimals in a text from the integration, which keep their digits. @param {string} text */
  decimalsIn(text) {
    return text.replace(/\S+ ?/g, (word) => {
      const [, sign, size, decimals, space] = /^([+-]?)(\d+\.(\d{1,20}))( ?)$/.exec(word) ?? [];
      return size ? sign + this.number(Number(size), decimals.length) + (space && "\u00a0") : word;
    });
  }

  /** Such as "2 minutes" or "40 seconds", no finer than a guess deserves. @param {number} seconds */
  duration(seconds) {
    const [count, unit] =
      seconds > 90 ? [Math.round(seconds / MINUTE), "minute"] : [Math.max(5 * Math.ceil(seconds / 5), 5), "second"];
    return count.toLocaleString(language(), { style: "unit", unit, unitDisplay: "long" });
  }

  /**
   * @param {number} time
   * @param {Intl.DateTimeFormatOptions} [parts] Without it, the day and month, and any year but this one.
   */
  date(time, parts = this.#dayParts(time)) {
    const locale = this.#locale(this.#profile.date_format);
    return new Date(time * 1000).toLocaleString(locale, { ...parts, timeZone: this.#timeZone });
  }

  /** @param {number} time */
  clock(time) {
    const choice = this.#profile.time_format;
    return new Date(time * 1000).toLocaleTimeString(this.#locale(choice), {
      timeStyle: "short",
      hourCycle: choice === "12" ? "h12" : choice === "24" ? "h23" : undefined,
      timeZone: this.#timeZone,
    });
  }

  /** @param {number} time */
  moment(time) {
    return `${this.date(time)}, ${this.clock(time)}`;
  }

  /** What follows "since": today's hour, this week's day, or else the date. @param {number} time */
  recent(time) {
    if (this.date(time) === this.date(now())) return this.clock(time);
    if (now() - time >= 6 * DAY) return this.date(time);
    return new Date(time * 1000).toLocaleString(language(), { weekday: "long", timeZone: this.#timeZone });
  }

  /** Such as "in 5 days" or "3 hours ago". @param {number} time */
  relative(time) {
    const seconds = time - now();
    const size = Math.abs(seconds);
    /** @type {[Intl.RelativeTimeFormatUnit, number]} */
    const [unit, length] = size < HOUR ? ["minute", MINUTE] : size < 1.5 * DAY ? ["hour", HOUR] : ["day", DAY];
    const count = Math.max(1, Math.round(size / length));
    return new Intl.RelativeTimeFormat(language()).format(seconds < 0 ? -count : count, unit);
  }

  /**
   * Return a function that gives a time's year, month (from 1), day and hour in the user's time zone.
   * @returns {(time: number) => number[]}
   */
  calendar() {
    const format = new Intl.DateTimeFormat("en-US", {
      year: "numeric",
      month: "numeric",
      day: "numeric",
      hour: "numeric",
      hourCycle: "h23",
      timeZone: this.#timeZone,
    });
    return (time) => {
      const [month, day, year, hour] = format.format(time * 1000).split(/\D+/).map(Number);
      return [year, month, day, hour];
    };
  }

  /**
   * @param {number} time
   * @returns {Intl.DateTimeFormatOptions}
   */
  #dayParts(time) {
    const calendar = this.calendar();
    return { day: "numeric", month: "short", year: calendar(time)[0] === calendar(now())[0] ? undefined : "numeric" };
  }

  /** @param {string} choice */
  #locale(choice) {
    return choice === "system" ? undefined : this.#profile.language;
  }
}
