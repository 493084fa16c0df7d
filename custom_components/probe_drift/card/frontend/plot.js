/** @import { Chart, Stop } from "./types.js" */
import { decimals } from "./axes.js";
import { html, patch, svg } from "./dom.js";
import { Drawing } from "./drawing.js";

const TAG = "probe-drift-plot";
// A pointer this close to a mark means that, and not the curve beside it.
const SNAP_PIXELS = 10;

/** @param {Chart} chart */
export const plot = (chart) => Object.assign(html(TAG), { chart });

/** Draws a chart, and gives its values under the pointer or by the arrow keys. */
class Plot extends HTMLElement {
  #picture = svg("svg", { "aria-hidden": "true" });
  #cursor = svg("svg", { "aria-hidden": "true" });
  #tip = html("div", { class: "tip", role: "status" });
  #resizing = new ResizeObserver(() => this.#draw());
  /** @type {Chart | undefined} */
  #chart;
  /** @type {Drawing | undefined} */
  #drawing;
  /** @type {Stop | undefined} */
  #chosen;

  constructor() {
    super();
    this.addEventListener("pointerdown", (event) => this.#point(event));
    this.addEventListener("pointermove", (event) => this.#point(event));
    // A finger leaves as it lifts, and what it tapped should stay to be read.
    this.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.#choose());
    this.addEventListener("pointercancel", () => this.#choose());
    this.addEventListener("blur", () => this.#choose());
    this.addEventListener("keydown", (event) => this.#step(event));
  }

  connectedCallback() {
    this.replaceChildren(this.#picture, this.#cursor, this.#tip);
    this.#resizing.observe(this);
  }

  disconnectedCallback() {
    this.#resizing.disconnect();
  }

  get chart() {
    return this.#chart;
  }

  set chart(chart) {
    const old = this.#chart;
    if (!chart || (chart.format === old?.format && JSON.stringify(chart) === JSON.stringify(old))) return;
    this.#chart = chart;
    this.className = `plot ${chart.kind}`;
    this.tabIndex = chart.stops.length ? 0 : -1;
    this.setAttribute("role", chart.stops.length ? "application" : "img");
    this.setAttribute("aria-label", chart.label);
    this.#draw();
  }

  #draw() {
    const [chart, chosen] = [this.#chart, this.#chosen];
    if (!chart || !this.clientWidth) return;
    this.#drawing = new Drawing(chart, this.clientWidth, this.clientHeight);
    this.#picture.replaceChildren(this.#drawing.picture());
    this.#choose(chart.stops.find(({ time, title }) => time === chosen?.time && title === chosen.title));
  }

  /** @param {PointerEvent} event */
  #point(event) {
    const drawing = this.#drawing;
    if (!drawing) return;
    const x = event.clientX - this.getBoundingClientRect().left;
    const distance = (/** @type {Stop} */ stop) => Math.abs(drawing.x(stop.time) - x);
    const nearest = [...drawing.chart.stops].sort((a, b) => distance(a) - distance(b));
    const near = nearest.filter((stop) => stop.mark && distance(stop) <= SNAP_PIXELS);
    // Maintenance, marked at the foot, shares a spot with the calibration after it, so the height decides.
    const y = event.clientY - this.getBoundingClientRect().top;
    const away = (/** @type {Stop} */ stop) => Math.hypot(distance(stop), (drawing.y(stop.value ?? -Infinity) - y) / 8);
    this.#choose(near.sort((a, b) => away(a) - away(b))[0] ?? nearest[0]);
  }

  /** @param {KeyboardEvent} event */
  #step(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const all = this.#chart?.stops ?? [];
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
    const [drawing, tip] = [this.#drawing, this.#tip];
    if (!stop || !drawing) {
      this.#cursor.replaceChildren();
      tip.replaceChildren();
      return;
    }
    const { time, title, value, margin, note } = stop;
    const { format, unit } = drawing.chart;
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
    const [x, room] = [drawing.x(time), this.clientWidth];
    const beside = x > room / 2 ? x - tip.offsetWidth - 12 : x + 12;
    tip.style.left = `${Math.max(0, Math.min(beside, room - tip.offsetWidth))}px`;
    tip.classList.toggle("low", value !== undefined && drawing.y(value) < this.clientHeight / 2);
  }
}

if (!customElements.get(TAG)) customElements.define(TAG, Plot);
