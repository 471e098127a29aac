"""Numbers as a paper prints them. None and NaN both mean that there is no value."""

import math
from collections.abc import Sequence

NO_VALUE = "—"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_EXPONENTS = range(-4, 6)
_MOST_DIGITS = 5
_MOST_DECIMALS = 6


def measured(value: float | None, u: float | None, unit: str = "", digits: int = 4) -> str:
    """The uncertainty to two digits, and the value to the same place.

    A value gets five digits at most, and a finer uncertainty is rounded up to the last of them.
    A value that has no uncertainty gets `digits` significant digits.
    """
    if value is None or not math.isfinite(value):
        return NO_VALUE
    if u is None or not 0 < u < math.inf:
        return significant(value, digits, unit)
    place = _exponent(u, 2) - 1
    if abs(value) > u and (finest := _exponent(value, _MOST_DIGITS) - _MOST_DIGITS + 1) > place:
        place, u = finest, math.ceil(u / 10.0**finest * (1 - 1e-12)) * 10.0**finest
    size = max(abs(value), u)
    power = _exponent(size, 2) if place < -_MOST_DECIMALS else _power(size, 2)
    pair = " ± ".join(_fixed(each, place, power) for each in (value, u))
    if power:
        return _with_unit(f"({pair}) × {power_of_ten(power)}", unit)
    return _with_unit(pair, unit)


def significant(value: float | None, digits: int = 4, unit: str = "") -> str:
    """A value to so many significant digits, trailing zeros included."""
    if value is None or not math.isfinite(value):
        return NO_VALUE
    if value == 0:
        return _with_unit("0", unit)
    power = _power(value, digits)
    text = _fixed(value, _exponent(value, digits) - digits + 1, power)
    return _with_unit(f"{text} × {power_of_ten(power)}" if power else text, unit)


def decimals(value: float | None, places: int, unit: str = "") -> str:
    if value is None or not math.isfinite(value):
        return NO_VALUE
    return _with_unit(_fixed(value, -places, 0), unit)


def setting(value: float, unit: str = "") -> str:
    """A value that was chosen and not measured, without trailing zeros."""
    digits, _, exponent = f"{value:z.6g}".partition("e")
    power = f" × {power_of_ten(int(exponent))}" if exponent else ""
    return _with_unit(digits.replace("-", "−") + power, unit)


def span(limits: Sequence[float] | None, unit: str) -> str:
    if limits is None:
        return NO_VALUE
    low, high = (setting(round(limit, 2)) for limit in limits)
    return _with_unit(low if low == high else f"{low} to {high}", unit)


def share(part: int, whole: int) -> str:
    """A percentage that reads as none or all only if it is."""
    percent = 100 * part / whole
    if 0 < percent < 0.01:
        return "< 0.01 %"
    if 99.99 < percent < 100:
        return "> 99.99 %"
    return f"{percent:.2f} %"


def power_of_ten(exponent: int) -> str:
    return "10" + raised(str(exponent))


def raised(exponent: str) -> str:
    return exponent.translate(_SUPERSCRIPTS)


def _exponent(value: float, digits: int) -> int:
    """Of the leading digit after rounding, which takes 0.0996 to 0.10."""
    return int(f"{value:.{digits - 1}e}".partition("e")[2])


def _power(value: float, digits: int) -> int:
    exponent = _exponent(value, digits)
    return 0 if exponent in _PLAIN_EXPONENTS else exponent


def _fixed(value: float, place: int, power: int) -> str:
    """The value rounded to 10^place, in units of 10^power."""
    scaled = round(value, -place) / 10.0**power
    return f"{scaled:z.{max(power - place, 0)}f}".replace("-", "−")


def _with_unit(number: str, unit: str) -> str:
    return number + unit if unit in ("", "°") else f"{number} {unit}"
