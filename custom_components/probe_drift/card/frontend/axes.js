/** @import { Format } from "./format.js" */
import { DAY, HOUR } from "./format.js";

/**
 * Return a range that holds all the values and is at least `leastSpan` wide, with about `room` round ticks inside it.
 * @param {number[]} values
 * @param {number} leastSpan
 * @param {number} room
 */
export function valueAxis(values, leastSpan, room) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const padding = Math.max(0.08 * (most - least), (leastSpan - (most - least)) / 2) || 1;
  const [low, high] = [least - padding, most + padding];
  const rough = (high - low) / room;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const ticks = [];
  for (let index = Math.ceil(low / step); index * step <= high; index++) ticks.push(index * step);
  return { low, high, ticks, digits: decimals(step) };
}

/** Return how many decimals it takes to show the first digit of a number. @param {number} size */
export function decimals(size) {
  return Math.min(Math.max(-Math.floor(Math.log10(size) + 1e-9), 0), 12);
}

/**
 * Return at most about `room` labelled times, at the starts of hours, days, months or years in the user's time zone.
 * @param {number} start
 * @param {number} end
 * @param {number} room
 * @param {Format} format
 */
export function timeTicks(start, end, room, format) {
  const apart = (end - start) / DAY / room;
  const calendar = format.calendar();
  const hours = [3, 6, 12].find((count) => count >= 24 * apart);
  const days = [1, 2, 7, 14].find((count) => count >= apart);
  const months = [1, 2, 3, 6, 12].find((count) => count * 30.5 >= apart) ?? 12 * Math.ceil(apart / 365);
  // Stepping finds each boundary to within a pixel or so, whatever the time zone does.
  const step = Math.max((end - start) / 600, HOUR / 4);
  const first = Math.ceil(start / step) * step;
  /** @param {number} time */
  const period = (time) => {
    const [year, month, day, hour] = calendar(time);
    if (hours) return Math.floor(hour / hours);
    // Weeks start on Mondays, and 1970 began on a Thursday.
    if (days) return Math.floor((Date.UTC(year, month - 1, day) / 1000 / DAY + 3) / days);
    return Math.floor((12 * year + month - 1) / months);
  };
  /** @type {(time: number) => string} */
  const label = (time) => {
    if (hours) return format.clock(time);
    if (days) return format.date(time, { day: "numeric", month: "short" });
    return format.date(time, months >= 12 || calendar(time)[1] === 1 ? { year: "numeric" } : { month: "short" });
  };
  const ticks = [];
  for (let time = first, before = period(start); time <= end; time += step) {
    if (before !== (before = period(time))) ticks.push({ time, label: label(time) });
  }
  return ticks;
}
