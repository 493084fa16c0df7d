"""The simulator's pH electrode, against published values."""

import pytest

from simulator import DAY, ControlPanel, Electrode, ManualClock, Tank, Thermometer

IDEAL = {"offset": 0, "slope": 1, "offset_drift": 0, "slope_loss": 0, "wander": 0, "scatter": 0}


@pytest.fixture
def tank():
    return Tank(clock=ManualClock())


@pytest.mark.parametrize(
    ("board", "ph", "celsius", "signal"),
    [
        ("millivolts", 6, 0, 54.20),
        ("millivolts", 6, 40, 62.14),
        ("millivolts", 8.78, 10, -100),
        ("falling", 4, 25, 2.032),
        ("falling", 8.264, 10, 1.287),
        ("inverting", 10, 25, 10 / 3.5),
        ("meter", 8.264, 10, 8.2),
        ("compensated_meter", 8.264, 10, 8.264),
    ],
)
def test_an_ideal_electrode_follows_nernst_on_every_board(tank, board, ph, celsius, signal):
    tank.ph, tank.temperature = ph, celsius
    assert Electrode(board, tank, **IDEAL).measure() == pytest.approx(signal, rel=3e-4)


def test_it_lags_into_a_cold_buffer_and_takes_its_thermometer_along(tank):
    electrode = Electrode("compensated_meter", tank, **IDEAL)
    thermometer = Thermometer(tank, tied_to=electrode)
    electrode.move("9.18", temperature=10)
    assert (electrode.measure(), thermometer.measure()) == (pytest.approx(8.1), 10)
    tank.clock.now += 30
    assert electrode.measure() == pytest.approx(9.33 - 0.02 * 1.23)
    electrode.move("tank")
    assert (electrode.truth, thermometer.measure()) == (8.1, 25)
    with pytest.raises(ValueError, match="not one of"):
        electrode.move("air")


def test_its_offset_drifts_and_its_slope_hardly_does(tank):
    electrode, now = Electrode("millivolts", tank), tank.clock()
    neutral, acid = ([electrode.signal_at(now + days * DAY, each) for days in (0, 170)] for each in ("7.00", "4.01"))
    assert neutral[1] - neutral[0] == pytest.approx(17)
    assert 0.99 < (acid[1] - neutral[1]) / (acid[0] - neutral[0]) < 1


async def test_the_control_page_moves_it_to_a_buffer_at_a_temperature(session, serve, tank):
    panel = await serve(ControlPanel({"pH": Electrode("compensated_meter", tank, response_time=0, **IDEAL)}))
    async with session.post(f"{panel.url}/api/probes/pH/10.01?temperature=17.5") as response:
        assert await response.json() == {"place": "10.01", "signal": pytest.approx(10.09), "unit": "pH", "truth": 8.1}
    for wrong, status in [("air", 404), ("4.01?temperature=warm", 400), ("4.01?temperature=90", 400)]:
        async with session.post(f"{panel.url}/api/probes/pH/{wrong}") as response:
            assert (response.status, panel.probes["pH"].place) == (status, "10.01")
