/** @import { Hass } from "./types.js" */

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

/** Numbers and dates as the user's profile asks for them. Times are POSIX seconds. */
export class Format {
  #profile;
  #timeZone;

  /** @param {Hass} hass */
  constructor(hass) {
    this.#profile = hass.locale;
    this.#timeZone = hass.locale.time_zone === "server" ? hass.config.time_zone : undefined;
  }

  /**
   * @param {number} value
   * @param {number} [digits] Decimals. Without it, as many as the value has.
   */
  number(value, digits) {
    const choice = this.#profile.number_format;
    return value.toLocaleString(NUMBER_LOCALES[choice] ?? this.#locale(choice), {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      useGrouping: choice !== "none",
      signDisplay: "negative",
    });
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
  moment(time) {
    const choice = this.#profile.time_format;
    const clock = new Date(time * 1000).toLocaleTimeString(this.#locale(choice), {
      timeStyle: "short",
      hourCycle: choice === "12" ? "h12" : choice === "24" ? "h23" : undefined,
      timeZone: this.#timeZone,
    });
    return `${this.date(time)}, ${clock}`;
  }

  /** Such as "in 5 days" or "3 hours ago". @param {number} time */
  relative(time) {
    const seconds = time - now();
    const size = Math.abs(seconds);
    /** @type {[Intl.RelativeTimeFormatUnit, number]} */
    const [unit, length] = size < HOUR ? ["minute", MINUTE] : size < 1.5 * DAY ? ["hour", HOUR] : ["day", DAY];
    const count = Math.max(1, Math.round(size / length));
    return new Intl.RelativeTimeFormat(this.#profile.language).format(seconds < 0 ? -count : count, unit);
  }

  /**
   * Return a function that gives a time's year, month (from 1) and day in the user's time zone.
   * @returns {(time: number) => number[]}
   */
  calendar() {
    const format = new Intl.DateTimeFormat("en-US", { timeZone: this.#timeZone });
    return (time) => {
      const [month, day, year] = format.format(time * 1000).split("/").map(Number);
      return [year, month, day];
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
