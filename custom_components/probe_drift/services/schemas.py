"""The actions' fields. Automations rely on these names."""

import math
from typing import Final

import probatio
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.helpers import config_validation as cv

from ..engine.records import OxygenUnit, ServiceKind

ATTR_ACCURACY: Final = "accuracy"
ATTR_AIR: Final = "air"
ATTR_ASSUME_ZERO: Final = "assume_zero"
ATTR_COVARIANCE: Final = "covariance"
ATTR_KIND: Final = "kind"
ATTR_NOTE: Final = "note"
ATTR_PRESSURE: Final = "pressure"
ATTR_RECORD_ID: Final = "record_id"
ATTR_REFERENCE: Final = "reference"
ATTR_REFERENCE_ENTITY: Final = "reference_entity_id"
ATTR_REFERENCES: Final = "references"
ATTR_SAMPLES: Final = "samples"
ATTR_TEMPERATURE: Final = "temperature"
ATTR_TIME: Final = "time"
ATTR_UNIT: Final = "unit"
ATTR_ZERO: Final = "zero"
COEFFICIENTS: Final = ("baseline", "sensitivity", "baseline_se", "sensitivity_se")

MAX_SAMPLES: Final = 1000


def _finite(value: object) -> float:
    number: float = probatio.Coerce(float)(value)
    if isinstance(value, bool) or not math.isfinite(number):
        raise probatio.Invalid("expected a finite number")
    return number


_NUMBERS = probatio.All(cv.ensure_list, probatio.Length(min=1, max=MAX_SAMPLES), [_finite])

PROBE = probatio.Schema({probatio.Required(ATTR_DEVICE_ID): cv.string})
RECORD = PROBE.extend({probatio.Required(ATTR_RECORD_ID): cv.string})
_NEW_RECORD = PROBE.extend(
    {probatio.Optional(ATTR_TIME): cv.datetime, probatio.Optional(ATTR_NOTE, default=""): cv.string}
)
SERVICE = _NEW_RECORD.extend({probatio.Required(ATTR_KIND): probatio.Coerce(ServiceKind)})
CALIBRATION = _NEW_RECORD.extend(
    {
        **{probatio.Optional(key): _NUMBERS for key in (ATTR_AIR, ATTR_ZERO, ATTR_SAMPLES, ATTR_REFERENCES)},
        **{
            probatio.Optional(key): _finite
            for key in (*COEFFICIENTS, ATTR_COVARIANCE, ATTR_REFERENCE, ATTR_TEMPERATURE, ATTR_PRESSURE)
        },
        probatio.Optional(ATTR_REFERENCE_ENTITY): cv.entity_id,
        probatio.Optional(ATTR_UNIT, default=OxygenUnit.PERCENT.value): probatio.Coerce(OxygenUnit),
        probatio.Optional(ATTR_ACCURACY): probatio.All(_finite, probatio.Range(min=0)),
        probatio.Optional(ATTR_ASSUME_ZERO, default=False): cv.boolean,
    }
)
