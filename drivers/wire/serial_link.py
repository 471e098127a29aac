"""A serial port, or a TCP socket that stands for one, through pyserial."""

import errno
import select
import socket
import time
from contextlib import suppress
from typing import Any

import serial

from drivers.device import Context
from drivers.errors import DeviceError, NoSuchPortError, PortBusyError
from drivers.wire.link import WRITE_TIMEOUT_S, Link

# The port itself never blocks: changing its timeout would set up the line again each time.
_POLL_S = 0.001
_BLOCK_BYTES = 4096
_LOCKED = (errno.EBUSY, errno.EAGAIN)


def serial_ports() -> dict[str, str]:
    """The computer's serial ports, each with its description."""
    from serial.tools.list_ports import comports

    return {port.device: port.description for port in sorted(comports())}


class SerialLink(Link):
    """`line` holds pyserial's settings, such as `baudrate`."""

    def __init__(self, device: str, address: str, context: Context, **line: Any) -> None:
        super().__init__(device, address, context)
        try:
            self._port = serial.serial_for_url(
                address, timeout=0, write_timeout=WRITE_TIMEOUT_S, exclusive=True, **line
            )
        except Exception as fault:  # a line setting that the port rejects is no OSError
            raise self._not_opened(fault) from fault
        self._socket: socket.socket | None = getattr(self._port, "_socket", None)
        if self._socket is not None:
            # Or a query that follows a command without a reply waits for a delayed acknowledgement.
            with suppress(OSError):
                self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def close(self) -> None:
        # pyserial sleeps 0.3 s after closing a socket, and leaks one that the peer has reset.
        with suppress(OSError):
            (self._socket or self._port).close()
        self._port.is_open = False

    def _write(self, data: bytes) -> None:
        self._port.write(data)

    def _read(self, timeout_s: float) -> bytes:
        deadline = time.perf_counter() + timeout_s
        while not (data := self._port.read(_BLOCK_BYTES)) and time.perf_counter() < deadline:
            if self._socket is None:
                time.sleep(_POLL_S)
            else:
                select.select([self._socket], [], [], _POLL_S)
        return data

    def _not_opened(self, fault: Exception) -> DeviceError:
        # On Windows, pyserial gives the cause only as text, and "denied" means "in use".
        number, text = getattr(fault, "errno", None), str(fault)
        if number in _LOCKED or "PermissionError" in text:
            problem = f"{self.address} is busy. Close the other program that has it open."
            return PortBusyError(self.device, problem)
        if number == errno.EACCES:
            problem = f"this user may not open {self.address}. Join its group, often `dialout`."
            return PortBusyError(self.device, problem)
        if self.address.startswith("socket://"):
            problem = f"nothing listens at {self.address} ({fault.__context__ or fault})."
            remedy = "Check the host and the port number, or start `thermoptic emulate` again."
            return NoSuchPortError(self.device, f"{problem} {remedy}")
        if number == errno.ENOENT or "FileNotFoundError" in text:
            present = ", ".join(serial_ports()) or "none"
            problem = f"there is no port {self.address}. Plug it in, or pick from: {present}."
            return NoSuchPortError(self.device, problem)
        return DeviceError(self.device, f"cannot open {self.address} as a serial port ({fault}).")
