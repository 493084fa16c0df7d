"""What all quantities share on the way from a probe's log to its model. Each subclasses `Replay` and `FittedModel`.

Everything here works with the line

    raw = baseline + sensitivity × level,    level = (value − origin) × response(temperature, pressure, salinity)

where `origin` is that of the quantity's priors, and `response` is 1 at 25 °C and one atmosphere in fresh water.
"""
