/** @import { Chart, Line, Point } from "./types.js" */
import { timeTicks, valueAxis } from "./axes.js";
import { svg } from "./dom.js";

const CHARACTER_WIDTH = 6.5;
const TICK_WIDTH = 56;
const TICK_HEIGHT = 20;

/** A chart, laid out in pixels for one size. */
export class Drawing {
  #axis;
  #left;
  #right;
  #top;
  #bottom;
  #start;
  #end;

  /**
   * @param {Chart} chart
   * @param {number} width
   * @param {number} height
   */
  constructor(chart, width, height) {
    this.chart = chart;
    this.#top = chart.moments?.length ? 18 : 6;
    this.#bottom = height - (chart.undated ? 2 : 22);
    const values = [
      ...chart.lines.flatMap(({ rows }) => rows.flatMap(([, ...heights]) => heights)),
      ...chart.points.filter((point) => point.kind !== "excluded").map((point) => point.value),
      ...(chart.level === undefined ? [] : [chart.level]),
    ];
    this.#axis = valueAxis(values, chart.leastSpan, (this.#bottom - this.#top) / TICK_HEIGHT);
    const labels = this.#axis.ticks.map((tick) => chart.format.number(tick, this.#axis.digits).length);
    this.#left = CHARACTER_WIDTH * Math.max(...labels, 2) + 8;
    this.#right = Math.max(width, this.#left + TICK_WIDTH);
    const padding = 0.025 * (chart.end - chart.start);
    this.#start = chart.start - padding;
    this.#end = chart.end + padding;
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
    return this.#bottom - Math.min(Math.max((value - low) / (high - low), 0), 1) * (this.#bottom - this.#top);
  }

  picture() {
    const { lines, points, maintenance = [] } = this.chart;
    const crowded = points.length > (this.#right - this.#left) / 8;
    return svg(
      "g",
      {},
      ...this.#grid(),
      this.#level(),
      ...lines.map((line) => this.#line(line)),
      ...maintenance.map((time) =>
        svg(
          "g",
          { class: "maintenance" },
          this.#upright(time),
          svg("path", { d: `M${this.x(time)} ${this.#bottom - 8}l4.5 8h-9z` }),
        ),
      ),
      ...this.#moments(),
      ...points.map((point) => this.#point(point, crowded)),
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
    const [left, right, bottom, { format, undated }] = [this.#left, this.#right, this.#bottom, this.chart];
    const values = this.#axis.ticks.flatMap((tick) => [
      svg("path", { class: "grid", d: `M${left} ${Math.round(this.y(tick)) + 0.5}H${right}` }),
      label(left - 6, this.y(tick) + 4, "end", format.number(tick, this.#axis.digits)),
    ]);
    const times = (undated ? [] : timeTicks(this.#start, this.#end, (right - left) / TICK_WIDTH, format))
      .filter(({ time }) => this.x(time) < right - 18)
      .flatMap((tick) => [
        svg("path", { class: "grid", d: `M${this.x(tick.time)} ${bottom}v4` }),
        label(this.x(tick.time), bottom + 17, "middle", tick.label),
      ]);
    return [...values, svg("path", { class: "grid", d: `M${left} ${bottom + 0.5}H${right}` }), ...times];
  }

  /** Draw the alarm's level, and shade what lies under it. */
  #level() {
    const { level } = this.chart;
    if (level === undefined) return null;
    const [x, y] = [this.#left, this.y(level)];
    return svg(
      "g",
      { class: "level" },
      svg("rect", { x, y, width: this.#right - x, height: this.#bottom - y }),
      svg("line", { x1: x, x2: this.#right, y1: y, y2: y }),
    );
  }

  /** @param {Line} line */
  #line({ kind, rows }) {
    /** @param {1 | 2 | 3} column */
    const edge = (column) => rows.map((row) => `${this.x(row[0]).toFixed(1)},${this.y(row[column]).toFixed(1)}`);
    return svg(
      "g",
      { class: kind },
      svg("polygon", { points: [...edge(3), ...edge(2).reverse()].join(" ") }),
      svg("polyline", { points: edge(1).join(" ") }),
    );
  }

  /** The earlier label ends where the later one leaves room. */
  #moments() {
    let free = this.#right;
    return (this.chart.moments ?? [])
      .filter(({ time }) => time >= this.#start && time <= this.#end)
      .sort((a, b) => b.time - a.time)
      .map(({ time, kind, text }) => {
        const width = CHARACTER_WIDTH * text.length + 4;
        const end = Math.min(this.x(time) + width / 2, free);
        free = end - width - 2;
        return svg("g", { class: kind }, this.#upright(time), label(end, this.#top - 6, "end", text));
      });
  }

  /**
   * @param {Point} point
   * @param {boolean} crowded
   */
  #point({ kind, time, value, margin }, crowded) {
    const [x, top, bottom] = [this.x(time), this.y(value + margin), this.y(value - margin)];
    const radius = crowded ? 2 : 3.5;
    // Caps would blur a dot that its bar hardly leaves, and would end a bar that goes on beyond the axis.
    const ends = crowded || bottom - top < 3 * radius ? [] : [top, bottom];
    const caps = ends.filter((y) => y > this.#top && y < this.#bottom).map((y) => `M${x - 2.5} ${y}h5`);
    return svg(
      "g",
      { class: `point ${kind}` },
      svg("path", { d: `M${x} ${top}V${bottom}${caps.join("")}`, opacity: crowded ? 0.25 : 0.6 }),
      svg("circle", { cx: x, cy: this.y(value), r: radius }),
    );
  }

  /** @param {number} time */
  #upright(time) {
    return svg("line", { x1: this.x(time), x2: this.x(time), y1: this.#top, y2: this.#bottom });
  }
}

/** @type {(x: number, y: number, anchor: string, text: string) => SVGElement} */
const label = (x, y, anchor, text) => svg("text", { x, y, "text-anchor": anchor }, text);
