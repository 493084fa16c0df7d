"""Every reason for which a record cannot calibrate an oxygen probe."""

from ..refusals import REASONS, Refusals

refusal = Refusals(
    {
        **REASONS,
        "swapped": "The points look swapped: the signal was {air} with oxygen and {zero} without.",
        "indistinguishable": "The points cannot be told apart: the signal was {air} with oxygen and {zero} without.",
        "no_response": "The signal of {air} cannot be told from the probe's zero of {zero}.",
        "no_air_point": "A calibration needs an air point or a reference reading.",
        "reference_too_low": (
            "A reference of {percent} % saturation is too low, or too inaccurate, to show the probe's sensitivity. "
            "Check its unit: was the meter showing mg/L?"
        ),
        "implausible_reference": "The reference comes to {percent} % saturation. Check its unit.",
        "temperature_needed": "A reference in mg/L needs the water's temperature.",
    }
)
