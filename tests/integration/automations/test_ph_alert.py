"""The manual's pH alert, run as it is printed."""

import re
from pathlib import Path

import pytest
import yaml
from homeassistant.setup import async_setup_component
from pytest_homeassistant.common import async_mock_service

from ..flows.test_ph import calibrated

PAGE = Path(__file__).parents[3] / "docs/ph.md"


@pytest.fixture
async def alert(home):
    reef = await calibrated(home)
    [printed] = re.findall(r"```yaml\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    assert await async_setup_component(home.hass, "automation", {"automation": yaml.safe_load(printed)})
    return reef, async_mock_service(home.hass, "notify", "send_message")


@pytest.mark.parametrize(("ph", "told"), [(7.6, "Reef pH is low: 7."), (8.7, "Reef pH is high: 8.")])
async def test_a_ph_beyond_a_limit_is_told_once(alert, ph, told):
    reef, calls = alert
    reef.simulated.tank.ph = ph
    await reef.soak(900, every=30)
    assert [call.data["message"][: len(told)] for call in calls] == [told]


async def test_a_buffer_is_not_told_but_a_lost_signal_is(home, alert):
    reef, calls = alert
    await reef.do("start")
    await reef.measure("7.00", temperature=18)
    await reef.soak(360, every=30)
    await reef.do()
    await reef.put_back()
    assert not calls

    await reef.probe.feed("unavailable")
    await home.wait(minutes=11)
    assert [call.data["message"] for call in calls] == ["Reef pH is unwatched: unavailable"]
