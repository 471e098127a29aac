"""A VISA resource: USBTMC, GPIB, serial or a socket."""

from contextlib import suppress
from functools import cache
from typing import Any

import pyvisa
from pyvisa.constants import StatusCode
from pyvisa.highlevel import VisaLibraryBase, open_visa_library

from drivers.device import Context
from drivers.errors import DeviceError, NoSuchPortError, PortBusyError
from drivers.wire.link import WRITE_TIMEOUT_S, Link

_OPEN_TIMEOUT_MS = 5000
_BLOCK_BYTES = 4096
_STREAM_BYTES = 256
_BUSY = (StatusCode.error_resource_busy, StatusCode.error_resource_locked)


@cache
def _library() -> VisaLibraryBase:
    """Sought once, since the search runs ldconfig and the C compiler where no library is found."""
    return open_visa_library()


class VisaLink(Link):
    """Uses the computer's VISA library, or else pyvisa-py. `baud` is for a serial resource."""

    faults = (OSError, pyvisa.Error)

    def __init__(
        self, device: str, address: str, context: Context, baud: int | None = None
    ) -> None:
        super().__init__(device, address, context)
        is_serial = address.upper().startswith("ASRL")
        line: dict[str, Any] = {"baud_rate": baud} if is_serial and baud else {}
        self._is_stream = is_serial or address.upper().endswith("SOCKET")
        self._has_written = False
        try:
            self._resource: Any = pyvisa.ResourceManager(_library()).open_resource(
                address, open_timeout=_OPEN_TIMEOUT_MS, read_termination="\n", **line
            )
        except Exception as fault:  # pyvisa-py raises bare Exceptions too
            raise self._not_opened(fault) from fault

    def unasked(self) -> bytes:
        # A message-based instrument takes a read without a query for an error.
        return super().unasked() if self._is_stream and self._has_written else b""

    def clear(self) -> None:
        if not self._is_stream:
            with suppress(*self.faults):
                self._resource.clear()

    def close(self) -> None:
        with suppress(*self.faults):
            self._resource.close()

    def _write(self, data: bytes) -> None:
        self._resource.timeout = 1000 * WRITE_TIMEOUT_S
        try:
            self._resource.write_raw(data)
        except ConnectionRefusedError as fault:  # opening a socket always seems to succeed
            raise self._not_opened(fault) from fault
        self._has_written = True

    def _read(self, timeout_s: float) -> bytes:
        if not self._is_stream:
            return self._read_up_to(_BLOCK_BYTES, timeout_s)
        # A longer read loses what it has when it times out, and a trickle keeps it from timing out.
        data = byte = self._read_up_to(1, timeout_s)
        while byte and len(data) < _STREAM_BYTES:
            byte = self._read_up_to(1, 0.0)
            data += byte
        return data

    def _read_up_to(self, count: int, timeout_s: float) -> bytes:
        self._resource.timeout = 1000 * timeout_s
        try:
            return bytes(self._resource.read_bytes(count, break_on_termchar=True))
        except pyvisa.VisaIOError as fault:
            if fault.error_code == StatusCode.error_timeout:
                return b""
            raise

    def _not_opened(self, fault: Exception) -> DeviceError:
        if getattr(fault, "error_code", None) in _BUSY or "busy" in str(fault).lower():
            problem = f"{self.address} is busy. Close the other program that has it open."
            return PortBusyError(self.device, problem)
        cause = " ".join(str(fault).split())
        problem = f"there is no VISA resource {self.address} ({cause})."
        return NoSuchPortError(self.device, f"{problem} Check its name, cable and power.")
