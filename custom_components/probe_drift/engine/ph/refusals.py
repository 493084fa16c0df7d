"""Every reason for which a record cannot calibrate a pH probe."""

from ..refusals import REASONS, Refusals

refusal = Refusals(
    {
        **REASONS,
        "no_buffer": "A calibration needs a buffer or a reference reading.",
        "implausible_ph": "{value} is not a pH.",
        "second_point_needed": (
            "The slope of this probe is not known yet, so one point is not enough. Calibrate in two buffers."
        ),
        "same_buffer": (
            "The signal hardly changed: it was {low} at pH {low_ph} and {high} at pH {high_ph}. "
            "Was it the same bottle twice? If not, check the electrode, its cable and the converter's range. "
            "If the logger, its gain or its unit has changed, record a new scale first."
        ),
        "buffers_swapped": (
            "The signal moves the wrong way: it was {low} at pH {low_ph} and {high} at pH {high_ph}. "
            "Were the bottles mixed up? If the board has changed, record a new scale first. "
            "If the last calibration was wrong, exclude it. If the signal is amplified, the kind of probe is a board."
        ),
        "off_line": "The points are far from one line: one misses it by {miss} pH. Check which bottle was which.",
    }
)
