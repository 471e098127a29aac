"""How a summary names the uncertainty of a figure."""

_UNITS = ("_deg", "_j", "_m2_s", "_per_sr", "_w", "_w_m2", "_w_m2k", "_w_mk")
"""Of the keys that come here. None is the end of another."""


def uncertainty_key(key: str, which: str = "_u") -> str:
    """A key ends in its unit, so `lamp_angle_deg` has `lamp_angle_u_deg`."""
    unit = next((each for each in _UNITS if key.endswith(each)), "")
    return key.removesuffix(unit) + which + unit
