"""The dashboard that the demo opens on."""

from collections.abc import Sequence

from .client import Client, Json
from .owner import DOMAIN, AddedProbe

PATH = "fish-room"
CARD = "custom:probe-drift-card"
HINDSIGHT_DAYS = 28
GRAPHED = "oxygen_saturation"

WELCOME = """\
**All of this is simulated.** The display tank's probe is stable, the grow-out tank's is ageing, the sump's is noisy \
and drops out for four minutes each hour, and the quarantine tank's is dying. The nursery tank's fouled two days \
before the first start, and the watch on the water has caught it. The reef tank has a pH probe.

To try a calibration:
1. Open the [simulated probes]({panel}) in a second window.
2. Press **Calibrate** on a probe's card.
3. When it asks you to move the probe, move it in that window.
"""


async def show_dashboard(client: Client, probes: Sequence[AddedProbe], panel_url: str) -> None:
    """Write the dashboard afresh, and make it the first page."""
    if not any(each["url_path"] == PATH for each in await client.command("lovelace/dashboards/list")):
        await client.command("lovelace/dashboards/create", url_path=PATH, title="Fish room", icon="mdi:fishbowl")
    registry = await client.command("config/entity_registry/list")
    calendars = [
        each["entity_id"]
        for each in registry
        if each["platform"] == DOMAIN and each["entity_id"].startswith("calendar.")
    ]
    await client.command("lovelace/config/save", url_path=PATH, config=_layout(probes, calendars, panel_url))
    await client.command("frontend/set_system_data", key="core", value={"default_panel": PATH})


def _layout(probes: Sequence[AddedProbe], calendars: Sequence[str], panel_url: str) -> Json:
    hindsight = {
        "type": "statistics-graph",
        "title": "Oxygen saturation, corrected in hindsight",
        "entities": [
            {"entity": f"{DOMAIN}:{each.id.lower()}_{GRAPHED}", "name": each.name}
            for each in probes
            if GRAPHED in each.entities
        ],
        "stat_types": ["mean"],
        "period": "hour",
        "days_to_show": HINDSIGHT_DAYS,
    }
    cards = [
        {"type": "markdown", "title": "Probe Drift demo", "content": WELCOME.format(panel=panel_url)},
        {"type": CARD},
        *({"type": CARD, "device_id": probe.device_id} for probe in probes),
    ]
    calendar = {"type": "calendar", "entities": list(calendars), "initial_view": "dayGridMonth"}
    sections = [
        *({"type": "grid", "cards": [card]} for card in cards),
        # Any narrower, and the calendar shows dots in place of its events.
        *(
            {"type": "grid", "column_span": 3, "cards": [card | {"grid_options": {"columns": "full", "rows": rows}}]}
            for card, rows in ((hindsight, 7), (calendar, 11))
        ),
    ]
    return {"views": [{"title": "Fish room", "type": "sections", "max_columns": 3, "sections": sections}]}
