import { HEIGHT } from "./drawing.js";

export const STYLES = `
:host {
  display: block;
  height: 100%;
  --accent: var(--primary-color);
  --quiet: var(--secondary-text-color);
  --surface: var(--ha-card-background, var(--card-background-color));
}
ha-card { height: 100%; container-type: inline-size; }
.body { box-sizing: border-box; height: 100%; padding: 16px; display: flex; flex-direction: column; gap: 12px; }
h2, p, ol, ul, figure { margin: 0; padding: 0; }
strong { font-weight: 500; }
button { all: unset; box-sizing: border-box; cursor: pointer; }
button:focus-visible, a:focus-visible, .plot:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
.quiet { color: var(--quiet); font-size: 0.9em; line-height: 1.4; }

.good { --tone: var(--success-color); }
.neutral { --tone: var(--quiet); }
.warning, .overdue { --tone: var(--warning-color); }
.error { --tone: var(--error-color); }

header { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: 4px 12px; }
h2 { font-size: 1.4em; font-weight: 400; line-height: 1.3; overflow-wrap: anywhere; }
.status {
  padding: 2px 10px;
  border-radius: 12px;
  font-size: 0.9em;
  background: color-mix(in srgb, var(--tone) 14%, transparent);
}
.status::before, .remark::before {
  content: "";
  display: inline-block;
  width: 8px;
  height: 8px;
  margin-inline-end: 6px;
  border-radius: 50%;
  background: var(--tone);
}
.notice {
  padding: 8px 12px;
  border-radius: 8px;
  font-size: 0.93em;
  line-height: 1.4;
  background: color-mix(in srgb, var(--tone) 12%, transparent);
}
.empty { display: grid; place-content: center; justify-items: center; gap: 12px; padding: 20px 8px; flex: 1; }
.empty { color: var(--quiet); text-align: center; }
.waiting { box-sizing: border-box; height: ${HEIGHT}px; }

.readings { display: grid; grid-template-columns: 1fr 1fr; gap: 12px; }
.reading { display: flex; flex-wrap: wrap; align-items: baseline; align-content: start; column-gap: 8px; }
.reading, .who { border-radius: 6px; }
.reading .quiet { width: 100%; }
.value { font-size: 2.3em; line-height: 1.2; font-variant-numeric: tabular-nums; }
.value, .margin { white-space: nowrap; direction: ltr; }
.value small { font-size: 0.45em; color: var(--quiet); }
.value.none, .margin { color: var(--quiet); }

figcaption { display: flex; justify-content: space-between; gap: 12px; color: var(--quiet); font-size: 0.9em; }
figcaption strong { color: var(--primary-text-color); }
.plot { position: relative; height: ${HEIGHT}px; border-radius: 6px; direction: ltr; touch-action: pan-y; }
.plot { margin-top: 2px; user-select: none; -webkit-user-select: none; -webkit-tap-highlight-color: transparent; }
.plot svg { position: absolute; width: 100%; overflow: visible; }
.plot text { font-size: 11px; fill: var(--quiet); }
.grid { stroke: var(--divider-color); }
.plot polygon { fill: var(--accent); opacity: 0.27; }
.plot polyline { fill: none; stroke: var(--accent); stroke-width: 2; stroke-linejoin: round; }
.forecast polygon { opacity: 0.17; }
.forecast polyline { stroke-dasharray: 4 3; }
.calibration { stroke: var(--primary-text-color); fill: var(--primary-text-color); }
.calibration circle { stroke: var(--surface); }
.excluded circle { stroke: var(--quiet); fill: var(--surface); }
.excluded path { stroke: var(--quiet); }
.service { fill: var(--purple-color, purple); }
.service line { stroke: var(--purple-color, purple); stroke-dasharray: 2 3; }
.now line { stroke: var(--quiet); opacity: 0.6; }
.due line { stroke: var(--warning-color); stroke-width: 1.5; }
.plot .due text { fill: var(--primary-text-color); font-weight: 500; }
.cursor { stroke: var(--primary-text-color); fill: none; }
.cursor line { opacity: 0.4; }
.tip {
  position: absolute;
  top: 20px;
  z-index: 1;
  box-sizing: border-box;
  width: max-content;
  max-width: min(230px, 100%);
  font-size: 0.9em;
  line-height: 1.4;
  pointer-events: none;
}
.tip.low { top: auto; bottom: 26px; }
.tip:not(:empty) {
  padding: 6px 10px;
  border: 1px solid var(--divider-color);
  border-radius: 8px;
  background: var(--card-background-color);
  box-shadow: 0 2px 8px rgb(0 0 0 / 20%);
}
.note { font-style: italic; overflow-wrap: anywhere; }

.legend { display: flex; flex-wrap: wrap; justify-content: center; gap: 0 12px; min-height: 20px; list-style: none; }
.legend li { display: flex; align-items: center; gap: 5px; color: var(--quiet); font-size: 0.85em; }
.legend [class]::before { content: ""; box-sizing: border-box; width: 7px; height: 7px; }
.legend .key-calibration::before { border-radius: 50%; background: var(--primary-text-color); }
.legend .key-excluded::before { border-radius: 50%; border: 1px solid var(--quiet); }
.legend .key-model::before { width: 14px; height: 0; border-top: 2px solid var(--accent); }
.legend .key-forecast::before { width: 14px; height: 0; border-top: 2px dashed var(--accent); }
.legend .key-service::before { width: 9px; background: var(--purple-color, purple); }
.legend .key-service::before { clip-path: polygon(50% 0, 100% 100%, 0 100%); }

footer { display: flex; align-items: center; justify-content: space-between; gap: 12px; margin-top: auto; }
footer { padding-top: 12px; border-top: 1px solid var(--divider-color); }
footer.overdue strong, .overdue .when { color: color-mix(in srgb, var(--tone) 62%, var(--primary-text-color)); }
.action {
  flex: none;
  padding: 0 14px;
  border-radius: 20px;
  line-height: 40px;
  font-weight: 500;
  text-decoration: none;
  color: var(--ha-color-on-primary-normal, var(--accent));
  background: color-mix(in srgb, var(--accent) 12%, transparent);
}
.action.urgent {
  color: var(--ha-color-on-primary-loud, var(--text-primary-color));
  background: var(--ha-color-fill-primary-loud-resting, var(--accent));
}
.action:hover { filter: brightness(0.95); }
.action:disabled { opacity: 0.45; cursor: default; }
:host([busy]) .action { cursor: progress; opacity: 0.6; }

.queue { list-style: none; margin: -4px 0 -8px; }
.queue li { display: flex; align-items: center; gap: 12px; padding: 8px 0; }
.queue li + li { border-top: 1px solid var(--divider-color); }
.who { flex: 1; min-width: 0; display: flex; flex-direction: column; }
.name { font-weight: 500; overflow-wrap: anywhere; }
.remark { font-size: 0.9em; }
.when { flex: none; min-width: 96px; display: grid; gap: 4px; font-size: 0.9em; text-align: end; }
.overdue .when { font-weight: 500; }
.bar { width: 96px; height: 4px; justify-self: end; border-radius: 2px; background: var(--divider-color); }
.bar::before { content: ""; display: block; width: var(--used); height: 100%; border-radius: inherit; }
.bar::before { background: var(--tone, var(--accent)); }

@container (max-width: 400px) {
  .margin { width: 100%; min-height: 1lh; }
  .queue li { gap: 8px; }
  .queue .action { padding: 0 10px; font-size: 0.9em; }
  .when, .bar { min-width: 64px; }
  .bar { width: 64px; }
}
@container (max-width: 320px) {
  .value { font-size: 1.9em; }
  .queue li { flex-wrap: wrap; justify-content: space-between; row-gap: 0; }
  .who { flex-basis: 100%; }
  .when { text-align: start; }
  .bar { justify-self: start; }
}
@container (max-width: 260px) {
  .readings { grid-template-columns: 1fr; }
  footer { flex-wrap: wrap; }
}
`;
