/** @import { Curves, Row } from "./types.js" */
/** @import { Format } from "./format.js" */
import { decimals } from "./axes.js";
import { html, patch, svg } from "./dom.js";
import { Drawing, HEIGHT } from "./drawing.js";
import { MINUTE, now } from "./format.js";
import { KINDS, TEXT } from "./text.js";

/**
 * Something on the plot that has values to show. `mark` is set for those that the keyboard stops at.
 * @typedef {{ time: number, title: string, value?: number, margin?: number, note?: string, mark?: boolean }} Stop
 */
/** @typedef {{ curves: Curves, dueAt?: number | null, name: string, unit: string, format: Format }} Content */

// A pointer this close to a calibration or service means that, and not the curve beside it.
const SNAP_PIXELS = 10;

/** The plot of a probe's drift, which gives values under the pointer or by the arrow keys. */
export class DriftPlot {
  element = html("div", { class: "plot", tabindex: 0, role: "application" });
  #picture = svg("svg", { height: HEIGHT, "aria-hidden": "true" });
  #cursor = svg("svg", { height: HEIGHT, "aria-hidden": "true" });
  #tip = html("div", { class: "tip", role: "status" });
  /** @type {Content | undefined} */
  #content;
  /** @type {Drawing | undefined} */
  #drawing;
  /** @type {Stop[]} */
  #stops = [];
  /** @type {Stop | undefined} */
  #chosen;
  #drawnAt = 0;

  constructor() {
    const { element } = this;
    element.append(this.#picture, this.#cursor, this.#tip);
    element.addEventListener("pointerdown", (event) => this.#point(event));
    element.addEventListener("pointermove", (event) => this.#point(event));
    // A finger leaves as it lifts, and what it tapped should stay to be read.
    element.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.#choose());
    element.addEventListener("pointercancel", () => this.#choose());
    element.addEventListener("blur", () => this.#choose());
    element.addEventListener("keydown", (event) => this.#step(event));
    new ResizeObserver(() => this.#draw()).observe(element);
  }

  /** Draw, unless nothing that shows has changed. @param {Content} content */
  show(content) {
    const old = this.#content;
    const same = old && Object.entries(content).every(([key, value]) => Reflect.get(old, key) === value);
    if (same && Math.abs(now() - this.#drawnAt) < 10 * MINUTE) return;
    if (content.curves !== old?.curves) [this.#stops, this.#chosen] = [stops(content.curves), undefined];
    this.#content = content;
    this.element.setAttribute("aria-label", TEXT.plotLabel(content.name));
    this.#draw();
  }

  #draw() {
    const width = this.element.clientWidth;
    if (!this.#content || !width) return;
    const { curves, dueAt, format } = this.#content;
    this.#drawnAt = now();
    this.#drawing = new Drawing(curves, width, format);
    this.#picture.replaceChildren(this.#drawing.picture(dueAt));
    this.#choose(this.#chosen);
  }

  /** @param {PointerEvent} event */
  #point(event) {
    const drawing = this.#drawing;
    if (!drawing) return;
    const x = event.clientX - this.element.getBoundingClientRect().left;
    const distance = (/** @type {Stop} */ stop) => Math.abs(drawing.x(stop.time) - x);
    const nearest = [...this.#stops].sort((a, b) => distance(a) - distance(b));
    const near = nearest.filter((stop) => stop.mark && distance(stop) <= SNAP_PIXELS);
    // A service and the calibration after it share a spot, so the height decides. A service's mark is at the foot.
    const y = event.clientY - this.element.getBoundingClientRect().top;
    const away = (/** @type {Stop} */ stop) => Math.hypot(distance(stop), (drawing.y(stop.value ?? -Infinity) - y) / 8);
    this.#choose(near.sort((a, b) => away(a) - away(b))[0] ?? nearest[0]);
  }

  /** @param {KeyboardEvent} event */
  #step(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const all = this.#stops;
    const marks = all.filter((stop) => stop.mark);
    const at = this.#chosen ? all.indexOf(this.#chosen) : all.length;
    /** @type {Record<string, Stop | undefined>} */
    const targets = {
      ArrowLeft: marks.findLast((stop) => all.indexOf(stop) < at) ?? marks[0],
      ArrowRight: marks.find((stop) => all.indexOf(stop) > at) ?? marks.at(-1),
      Home: marks[0],
      End: marks.at(-1),
      ...(this.#chosen && { Escape: undefined }),
    };
    if (!(event.key in targets)) return;
    event.preventDefault();
    this.#choose(targets[event.key]);
  }

  /** @param {Stop} [stop] */
  #choose(stop) {
    this.#chosen = stop;
    const [drawing, content, tip] = [this.#drawing, this.#content, this.#tip];
    if (!stop || !drawing || !content) {
      this.#cursor.replaceChildren();
      tip.replaceChildren();
      return;
    }
    const { time, title, value, margin, note } = stop;
    const { format, unit } = content;
    const digits = margin ? Math.min(decimals(margin) + 1, drawing.digits + 2) : drawing.digits;
    const spread = margin ? ` ± ${format.number(margin, digits)}` : "";
    const lines = [
      html("div", { class: "quiet" }, format.moment(time)),
      html("div", {}, title),
      value !== undefined && html("strong", {}, `${format.number(value, digits)}${spread} ${unit}`),
      note && html("div", { class: "note" }, note),
    ];
    patch(tip, html("div", {}, ...lines));
    this.#cursor.replaceChildren(drawing.cursor(time, value));
    const [x, room] = [drawing.x(time), this.element.clientWidth];
    const beside = x > room / 2 ? x - tip.offsetWidth - 12 : x + 12;
    tip.style.left = `${Math.max(0, Math.min(beside, room - tip.offsetWidth))}px`;
    tip.classList.toggle("low", value !== undefined && drawing.y(value) < HEIGHT / 2);
  }
}

/**
 * @param {Curves} curves
 * @returns {Stop[]}
 */
function stops({ model, forecast, calibrations, services }) {
  /** @type {(rows: Row[], title: string) => Stop[]} */
  const along = (rows, title) => rows.map(([time, value, margin]) => ({ time, value, margin, title }));
  return [
    ...along(model.flat(), TEXT.model),
    ...services.map((service) => ({ ...service, title: KINDS[service.kind], mark: true })),
    ...calibrations.map((each) => ({ ...each, title: each.excluded ? TEXT.excluded : KINDS[each.kind], mark: true })),
    ...along(forecast.slice(1), TEXT.forecast).map((stop, index, all) => ({ ...stop, mark: index === all.length - 1 })),
  ].sort((a, b) => a.time - b.time);
}
