"""The paper's ways to draw one coefficient through one segment's calibrations."""

import numpy as np

from .gaussian_process import GaussianProcess, Kernel, train
from .model import Mode
from .segments import Floats, Indices, groups

# A dense process costs n³, so each is trained on this many neighbouring calibrations at most.
WINDOW = 200
_READINGS_AT_ONCE = 4096


class StepwiseCurve:
    """Hold the last calibration."""

    def __init__(self, times: Floats, values: Floats, noise: Floats) -> None:
        self._times, self._values, self._noise = times, values, noise

    def predict(self, times: Floats, mode: Mode) -> tuple[Floats, Floats]:
        """Return the mean and the variance at `times`."""
        last = self._last(times)
        return self._values[last], self._noise[last]

    def _last(self, times: Floats) -> Indices:
        return np.maximum(self._times.searchsorted(times, "right") - 1, 0)


class LinearCurve(StepwiseCurve):
    """Interpolate between calibrations. Online there is no later one, so the last is held."""

    def predict(self, times: Floats, mode: Mode) -> tuple[Floats, Floats]:
        """Return the mean and the variance at `times`."""
        if mode == "online":
            return super().predict(times, mode)
        return np.interp(times, self._times, self._values), np.interp(times, self._times, self._noise)


class GaussianCurve(StepwiseCurve):
    """A Gaussian process, trained anew at each calibration when online."""

    def __init__(
        self, times: Floats, values: Floats, noise: Floats, *, kernel: str, length: float, learn_length: bool
    ) -> None:
        super().__init__(times, values, noise)
        self._kernel, self._learn_length = Kernel(kernel, length), learn_length
        self._final = self._train(len(times))

    def predict(self, times: Floats, mode: Mode) -> tuple[Floats, Floats]:
        """Return the mean and the variance at `times`."""
        count = len(self._times)
        if len(times) == 1 and times[0] >= self._times[-1]:
            return self._final.predict(times)
        ends = self._last(times) + 1
        if mode == "offline":
            # Windows overlap by half, so that a reading is well inside its own.
            ends = np.minimum(np.maximum(ends // (WINDOW // 2) * (WINDOW // 2) + WINDOW * 3 // 4, WINDOW), count)
        mean, variance = np.empty((2, len(times)))
        for end, members in groups(ends):
            process = self._final if end == count else self._train(end)
            for start in range(0, len(members), _READINGS_AT_ONCE):
                part = members[start : start + _READINGS_AT_ONCE]
                mean[part], variance[part] = process.predict(times[part])
        return mean, variance

    def _train(self, end: int) -> GaussianProcess:
        used = slice(max(end - WINDOW, 0), end)
        data = self._times[used], self._values[used], self._noise[used]
        return train(*data, self._kernel, learn_length=self._learn_length)
