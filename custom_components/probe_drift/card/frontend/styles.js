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
h2, h3, p, ol, ul, figure { margin: 0; padding: 0; }
strong, b { font-weight: 500; }
button { all: unset; box-sizing: border-box; cursor: pointer; }
button:focus-visible, a:focus-visible, .plot:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
.quiet { color: var(--quiet); font-size: 0.9em; line-height: 1.4; }

.good { --tone: var(--success-color); }
.neutral { --tone: var(--quiet); }
.warning, .overdue { --tone: var(--warning-color); }
.error, .alarm { --tone: var(--error-color); }
.good, .warning, .overdue, .error, .alarm { --ink: color-mix(in srgb, var(--tone) 68%, var(--primary-text-color)); }
/* Each tone has a sign of its own, for those who cannot tell the colours apart. */
.good { --sign: "✓"; }
.neutral { --sign: "\\a0"; --ink: var(--primary-text-color); }
.warning { --sign: "?"; }
.error, .alarm { --sign: "!"; }

header { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: 4px 12px; }
h2 { font-size: 1.4em; font-weight: 400; line-height: 1.3; overflow-wrap: anywhere; }
.status {
  padding: 4px 12px 4px 6px;
  border-radius: 16px;
  font-weight: 500;
  background: color-mix(in srgb, var(--tone) 14%, transparent);
}
.status.alarm { color: white; background: color-mix(in srgb, var(--tone) 85%, black); }
.status::before, .remark::before {
  content: var(--sign) / "";
  display: inline-block;
  flex: none;
  width: 16px;
  margin-inline-end: 6px;
  border-radius: 50%;
  font: 700 11px/16px sans-serif;
  text-align: center;
  vertical-align: 1px;
  color: var(--surface);
  background: var(--ink);
}
.status.neutral::before, .remark.neutral::before { background: var(--quiet); scale: 0.6; }
.status.alarm::before { color: var(--tone); background: white; }
.notices { display: contents; }
.notice b { display: block; }
.notice.alarm { font-weight: 500; border-inline-start: 4px solid var(--tone); }
.notice {
  padding: 8px 12px;
  border-radius: 8px;
  font-size: 0.93em;
  line-height: 1.4;
  background: color-mix(in srgb, var(--tone) 12%, transparent);
}
.empty { display: grid; place-content: center; justify-items: center; gap: 12px; padding: 20px 8px; flex: 1; }
.empty { color: var(--quiet); text-align: center; }
.waiting { box-sizing: border-box; height: 140px; }

.readings { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: 4px 16px; }
.reading, .who { border-radius: 6px; }
.lead { display: grid; }
.lead .value { font-size: 3.4em; line-height: 1.1; color: var(--ink); }
.lead small { font-size: 0.35em; }
.beside { display: grid; gap: 4px; }
.beside .quiet { display: block; line-height: 1.2; }
.beside .value, .temperature { font-size: 1.25em; }
.beside .margin { margin-inline-start: 6px; font-size: 0.9em; }
.value, .margin { white-space: nowrap; direction: ltr; font-variant-numeric: tabular-nums; }
.readings .none, .margin, .value small, .untrusted .value { color: var(--quiet); }
.untrusted .lead.alarm .value { color: var(--ink); }

figcaption { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; column-gap: 12px; }
figcaption { color: var(--quiet); font-size: 0.9em; }
figcaption strong { color: var(--primary-text-color); }
.tab { padding: 0 14px; border-radius: 18px; line-height: 36px; }
.tab[aria-pressed="true"] { color: var(--primary-text-color); font-weight: 500; }
.tab[aria-pressed="true"] { background: color-mix(in srgb, var(--accent) 14%, transparent); }
.plot { display: block; position: relative; height: 140px; border-radius: 6px; direction: ltr; touch-action: pan-y; }
.plot { margin-top: 4px; user-select: none; -webkit-user-select: none; -webkit-tap-highlight-color: transparent; }
.plot svg { position: absolute; width: 100%; height: 100%; overflow: visible; }
.plot text { font-size: 11px; fill: var(--quiet); }
.grid { stroke: var(--divider-color); }
.plot polygon { fill: var(--accent); opacity: 0.27; }
.plot polyline { fill: none; stroke: var(--accent); stroke-width: 2; stroke-linejoin: round; }
.forecast polygon { opacity: 0.17; }
.forecast polyline { stroke-dasharray: 4 3; }
.level rect { fill: var(--error-color); opacity: 0.1; }
.level line { stroke: var(--error-color); stroke-width: 1.5; stroke-dasharray: 6 3; }
.point { stroke: var(--primary-text-color); fill: var(--primary-text-color); }
.point circle { stroke: var(--surface); }
.excluded circle { stroke: var(--quiet); fill: var(--surface); }
.excluded path { stroke: var(--quiet); }
.maintenance { fill: var(--purple-color, purple); }
.maintenance line { stroke: var(--purple-color, purple); stroke-dasharray: 2 3; }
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
.legend :where(li:not(.key-thinned))::before { content: ""; box-sizing: border-box; width: 7px; height: 7px; }
.legend .key-calibration::before { border-radius: 50%; background: var(--primary-text-color); }
.legend .key-excluded::before { border-radius: 50%; border: 1px solid var(--quiet); }
.legend .key-model::before { width: 14px; height: 0; border-top: 2px solid var(--accent); }
.legend .key-forecast::before { width: 14px; height: 0; border-top: 2px dashed var(--accent); }
.legend .key-band::before { width: 14px; height: 9px; background: var(--accent); opacity: 0.3; }
.legend .key-level::before { width: 14px; height: 0; border-top: 2px dashed var(--error-color); }
.legend .key-maintenance::before { width: 9px; background: var(--purple-color, purple); }
.legend .key-maintenance::before { clip-path: polygon(50% 0, 100% 100%, 0 100%); }

footer { display: flex; align-items: center; justify-content: space-between; gap: 12px; margin-top: auto; }
footer { padding-top: 12px; border-top: 1px solid var(--divider-color); }
footer.overdue strong, .overdue .when { color: var(--ink); }
.action {
  flex-shrink: 0;
  padding: 0 14px;
  border-radius: 28px;
  line-height: 44px;
  text-align: center;
  font-weight: 500;
  text-decoration: none;
  color: var(--ha-color-on-primary-normal, var(--accent));
  background: color-mix(in srgb, var(--accent) 12%, transparent);
}
.action.plain { background: none; }
.action.primary {
  color: var(--ha-color-on-primary-loud, var(--text-primary-color));
  background: var(--ha-color-fill-primary-loud-resting, var(--accent));
}
.action:hover { filter: brightness(0.95); }
.action:disabled { opacity: 0.45; cursor: default; }
.action[aria-disabled] { cursor: progress; }

.run { display: grid; grid-template-columns: minmax(0, 1fr); gap: 12px; scroll-margin: 120px 0 16px; }
h3 { font-size: 1.3em; font-weight: 500; line-height: 1.3; }
.guidance, .details { display: grid; gap: 6px; line-height: 1.4; white-space: pre-line; overflow-wrap: anywhere; }
.guidance { gap: 12px; font-size: 1.1em; }
.guidance .notice:not(.neutral) { padding: 12px; font-size: 1em; }
.details { text-wrap: pretty; }
.details:empty { display: none; }
.run .remark { margin-bottom: 8px; font-size: 1em; }
.facts { display: flex; justify-content: space-between; gap: 12px; font-variant-numeric: tabular-nums; }
.facts strong, .wait { font-size: 1.3em; }
.facts > :nth-child(2) { text-align: end; }
.signal polyline { stroke-width: 3; }
.wait { margin-top: 8px; text-align: center; }
.typed { display: flex; align-items: center; gap: 8px; }
.typed > div { flex: 1; }
.typed input { box-sizing: border-box; width: 84px; height: 48px; padding: 0 10px; font: inherit; font-size: 1.15em; }
.typed input { border: 1px solid var(--quiet); border-radius: 8px; color: inherit; background: none; }
.buttons { display: flex; flex-wrap: wrap; gap: 12px; }
.buttons > * { flex: 1 1 100%; }
.buttons .action { padding: 16px; font-size: 1.15em; line-height: 24px; touch-action: manipulation; }
.buttons .narrow { flex-basis: 30%; padding-inline: 4px; white-space: nowrap; }
.aside { display: flex; flex-wrap: wrap; justify-content: space-between; }

.queue { list-style: none; margin: -4px 0 -8px; }
.queue > li { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 12px; padding: 10px 0; }
.queue p.quiet, .queue .run, .queue .buttons { box-sizing: border-box; width: 100%; }
.queue .run { margin-top: 8px; }
.queue li + li { border-top: 1px solid var(--divider-color); }
.who { flex: 1; min-width: 0; display: flex; flex-direction: column; }
.name { font-weight: 500; overflow-wrap: anywhere; }
.amount { color: var(--ink); }
.who.alarm .amount, .remark.alarm { color: var(--ink); font-weight: 700; }
.remark { display: flex; align-items: baseline; font-size: 0.9em; }
.when { flex: none; min-width: 96px; display: grid; gap: 4px; font-size: 0.9em; text-align: end; }
.overdue .when { font-weight: 500; }
.bar { width: 96px; height: 4px; justify-self: end; border-radius: 2px; background: var(--divider-color); }
.bar::before { content: ""; display: block; width: var(--used); height: 100%; border-radius: inherit; }
.bar::before { background: var(--tone, var(--accent)); }

@container (max-width: 400px) {
  .queue > li { column-gap: 8px; }
  .queue > li > .action { padding: 0 10px; font-size: 0.9em; }
  .when, .bar { min-width: 64px; }
  .bar { width: 64px; }
}
@container (max-width: 320px) {
  .lead .value { font-size: 2.8em; }
  .queue > li { justify-content: space-between; }
  .who { flex-basis: 100%; }
  .when { text-align: start; }
  .bar { justify-self: start; }
}
@container (max-width: 260px) {
  footer { flex-wrap: wrap; }
}
`;
