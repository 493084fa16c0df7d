// The frontend has no public way to open a subentry's dialog. Its row for a subentry knows how, so one is borrowed.

/** @import { Snapshot } from "./types.js" */
import { fire } from "./dom.js";

const DOMAIN = "probe_drift";
const ROW = "ha-config-sub-entry-row";
export const INTEGRATION_PAGE = `/config/integrations/integration/${DOMAIN}`;

/** @type {(tag: string) => any} */
const internal = (tag) => document.createElement(tag);

/**
 * Open a probe's menu in Home Assistant's own dialog. If the frontend has changed, go to the page that has it.
 * @param {HTMLElement} card
 * @param {Snapshot} probe
 */
export async function openWizard(card, probe) {
  try {
    fire(card, "show-dialog", await dialogRequest(probe));
  } catch (error) {
    console.warn("Probe Drift could not open the wizard from the card.", error);
    navigate(`${INTEGRATION_PAGE}#config_entry=${probe.entry_id}`);
  }
}

/** @param {string} path */
export function navigate(path) {
  history.pushState(null, "", path);
  fire(window, "location-changed", { replace: false });
}

/** Return what the row's own button would ask for. @param {Snapshot} probe */
async function dialogRequest({ entry_id, subentry_id }) {
  if (!customElements.get(ROW)) {
    const panels = internal("partial-panel-resolver")._getRoutes([{ component_name: "config", url_path: "config" }]);
    await panels.routes.config.load();
    await internal("ha-panel-config").routerOptions.routes.integrations.load();
  }
  const row = internal(ROW);
  row.entry = { entry_id, domain: DOMAIN };
  row.data = { subEntry: { subentry_id, subentry_type: "probe" } };
  let request;
  row.addEventListener("show-dialog", (/** @type {CustomEvent} */ event) => (request = event.detail));
  await row._handleReconfigureSub();
  if (!request) throw new Error("The subentry's row asked for no dialog");
  return request;
}
