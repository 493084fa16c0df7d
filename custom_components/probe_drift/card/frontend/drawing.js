/** @import { Calibration, Curves, Row } from "./types.js" */
/** @import { Format } from "./format.js" */
import { timeTicks, valueAxis } from "./axes.js";
import { svg } from "./dom.js";
import { DAY, now } from "./format.js";
import { TEXT } from "./text.js";

export const HEIGHT = 190;
const TOP = 18;
const BOTTOM = HEIGHT - 22;
const CHARACTER_WIDTH = 6.5;
const TICK_WIDTH = 52;

/** A probe's curves, laid out in pixels for one width. */
export class Drawing {
  #curves;
  #format;
  #axis;
  #left;
  #right;
  #start;
  #end;

  /**
   * @param {Curves} curves
   * @param {number} width
   * @param {Format} format
   */
  constructor(curves, width, format) {
    this.#curves = curves;
    this.#format = format;
    this.#axis = valueAxis(curves);
    const labels = this.#axis.ticks.map((tick) => format.number(tick, this.#axis.digits).length);
    this.#left = CHARACTER_WIDTH * Math.max(...labels) + 8;
    this.#right = Math.max(width, this.#left + TICK_WIDTH);
    const padding = 0.025 * Math.max(curves.end - curves.start, DAY);
    this.#start = curves.start - padding;
    this.#end = curves.end + padding;
  }

  /** How many decimals tell neighbouring values apart. */
  get digits() {
    return this.#axis.digits + 1;
  }

  /** @param {number} time */
  x(time) {
    return this.#left + ((time - this.#start) / (this.#end - this.#start)) * (this.#right - this.#left);
  }

  /** A value beyond the axis is put on its edge. @param {number} value */
  y(value) {
    const { low, high } = this.#axis;
    return BOTTOM - Math.min(Math.max((value - low) / (high - low), 0), 1) * (BOTTOM - TOP);
  }

  /** @param {number | null | undefined} dueAt */
  picture(dueAt) {
    const { model, forecast, calibrations, services } = this.#curves;
    const crowded = calibrations.length > (this.#right - this.#left) / 8;
    return svg(
      "g",
      {},
      ...this.#grid(),
      ...model.map((rows) => this.#curve(rows, "model")),
      this.#curve(forecast, "forecast"),
      ...services.map(({ time }) =>
        svg(
          "g",
          { class: "service" },
          this.#upright(time),
          svg("path", { d: `M${this.x(time)} ${BOTTOM - 8}l4.5 8h-9z` }),
        ),
      ),
      ...this.#moments(dueAt),
      ...calibrations.map((calibration) => this.#point(calibration, crowded)),
    );
  }

  /**
   * @param {number} time
   * @param {number} [value]
   */
  cursor(time, value) {
    const ring = value !== undefined && svg("circle", { cx: this.x(time), cy: this.y(value), r: 6 });
    return svg("g", { class: "cursor" }, this.#upright(time), ring);
  }

  #grid() {
    const [left, right, format] = [this.#left, this.#right, this.#format];
    const values = this.#axis.ticks.flatMap((tick) => [
      svg("path", { class: "grid", d: `M${left} ${Math.round(this.y(tick)) + 0.5}H${right}` }),
      label(left - 6, this.y(tick) + 4, "end", format.number(tick, this.#axis.digits)),
    ]);
    const times = timeTicks(this.#start, this.#end, (right - left) / TICK_WIDTH, format)
      .filter(({ time }) => this.x(time) < right - 18)
      .flatMap((tick) => [
        svg("path", { class: "grid", d: `M${this.x(tick.time)} ${BOTTOM}v4` }),
        label(this.x(tick.time), HEIGHT - 5, "middle", tick.label),
      ]);
    return [...values, svg("path", { class: "grid", d: `M${left} ${BOTTOM + 0.5}H${right}` }), ...times];
  }

  /**
   * @param {Row[]} rows
   * @param {string} kind
   */
  #curve(rows, kind) {
    /** @param {number} side */
    const edge = (side) =>
      rows.map(([time, value, margin]) => `${this.x(time).toFixed(1)},${this.y(value + side * margin).toFixed(1)}`);
    return svg(
      "g",
      { class: kind },
      svg("polygon", { points: [...edge(1), ...edge(-1).reverse()].join(" ") }),
      svg("polyline", { points: edge(0).join(" ") }),
    );
  }

  /**
   * Mark now and the due date. The earlier label ends where the later one leaves room.
   * @param {number | null} [dueAt]
   */
  #moments(dueAt) {
    const moments = [
      { time: now(), kind: "now", text: TEXT.now },
      { time: dueAt ?? NaN, kind: "due", text: TEXT.due },
    ];
    let free = this.#right;
    return moments
      .filter(({ time }) => time >= this.#start && time <= this.#end)
      .sort((a, b) => b.time - a.time)
      .map(({ time, kind, text }) => {
        const width = CHARACTER_WIDTH * text.length + 4;
        const end = Math.min(this.x(time) + width / 2, free);
        free = end - width - 2;
        return svg("g", { class: kind }, this.#upright(time), label(end, TOP - 6, "end", text));
      });
  }

  /**
   * @param {Calibration} calibration
   * @param {boolean} crowded
   */
  #point({ time, value, margin, excluded }, crowded) {
    const [x, top, bottom] = [this.x(time), this.y(value + margin), this.y(value - margin)];
    const radius = crowded ? 2 : 3.25;
    // Caps would blur a dot that its bar hardly leaves, and would end a bar that goes on beyond the axis.
    const ends = crowded || bottom - top < 3 * radius ? [] : [top, bottom].filter((y) => y > TOP && y < BOTTOM);
    const caps = ends.map((y) => `M${x - 2.5} ${y}h5`).join("");
    return svg(
      "g",
      { class: excluded ? "calibration excluded" : "calibration" },
      svg("path", { d: `M${x} ${top}V${bottom}${caps}`, opacity: crowded ? 0.25 : 0.6 }),
      svg("circle", { cx: x, cy: this.y(value), r: radius }),
    );
  }

  /** @param {number} time */
  #upright(time) {
    return svg("line", { x1: this.x(time), x2: this.x(time), y1: TOP, y2: BOTTOM });
  }
}

/** @type {(x: number, y: number, anchor: string, text: string) => SVGElement} */
const label = (x, y, anchor, text) => svg("text", { x, y, "text-anchor": anchor }, text);
