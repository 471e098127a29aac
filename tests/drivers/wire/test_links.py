"""Each way to reach an instrument: pyserial and VISA, on a socket and on a pseudo-terminal."""

import os
import select
import socket
import threading
import time
from contextlib import ExitStack, closing, contextmanager

import pytest
from pydantic import ValidationError

from drivers import Context, DeviceError, VirtualClock
from drivers.errors import NoAnswerError, NoSuchPortError, PortBusyError, WrongInstrumentError
from drivers.wire.conversation import Conversation, number
from drivers.wire.wired import SerialOrVisaSettings
from simulators.emulators.emulator import Emulator
from tests.drivers.technician import Technician
from tests.drivers.wire.faulty import (
    HASTY_S,
    PATIENT_S,
    FaultyServer,
    garbage,
    instead,
    silence,
    split,
    unplug,
)
from tests.drivers.wire.test_conversation import DIALECT, correct

needs_pty = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


class Meter(Emulator):
    command_end = b"\n"

    def respond(self, command):
        return correct(command)


@contextmanager
def pty_to(server):
    """The name of a pseudo-terminal that leads to the server, and vanishes when that hangs up."""
    master, slave = os.openpty()
    os.set_blocking(master, False)
    peer = socket.create_connection(("127.0.0.1", server.number))
    peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    done = threading.Event()

    def carry():
        with os.fdopen(master, "r+b", buffering=0) as terminal, peer:
            while not done.is_set():
                ready = select.select([terminal, peer], [], [], 0.005)[0]
                if terminal in ready:
                    peer.sendall(terminal.read(4096) or b"")
                if peer in ready:
                    if not (data := peer.recv(4096)):
                        return
                    terminal.write(data)

    thread = threading.Thread(target=carry)
    thread.start()
    try:
        yield os.ttyname(slave)
    finally:
        done.set()
        thread.join()
        os.close(slave)


@pytest.fixture
def server():
    with FaultyServer(Meter("meter", None, None)) as running:
        yield running


@pytest.fixture(
    params=[
        "serial socket",
        "visa socket",
        pytest.param("serial pty", marks=needs_pty),
        pytest.param("visa pty", marks=needs_pty),
    ]
)
def keys(request, server):
    with ExitStack() as stack:
        port, resource = server.port, server.resource
        if request.param.endswith("pty"):
            port = stack.enter_context(pty_to(server))
            resource = f"ASRL{port}::INSTR"
        yield {"port": port} if request.param.startswith("serial") else {"resource": resource}


@contextmanager
def talking(keys, timeout_s=PATIENT_S, log=None):
    context = Context(VirtualClock(), Technician(), wire_log=log)
    with closing(SerialOrVisaSettings(**keys).open_link("meter", context)) as link:
        yield Conversation(link, DIALECT, timeout_s)


def greet(keys, timeout_s=PATIENT_S):
    with talking(keys, timeout_s) as wire:
        return wire.greet()


def test_recovers_from_spoilt_replies_and_can_be_opened_again(server, keys):
    with talking(keys) as wire:
        for fault in (split, garbage):
            server.inject(fault, on=b"1234?")
            assert wire.ask("1234?", number) == 1234
            assert wire.ask("5?", number) == 5
        server.inject(silence, on=b"6?")
        with pytest.raises(NoAnswerError):
            wire.ask_once("6?", number, HASTY_S)
        assert wire.ask("7?", number) == 7
    assert greet(keys) == "ACME"


def test_unasked_bytes_do_not_join_the_next_reply(server, keys):
    server.inject(instead(b"1\r\n9"), on=b"1?")
    with talking(keys) as wire:
        assert [wire.ask("1?", number), wire.ask("2?", number)] == [1, 2]


@pytest.mark.parametrize(
    ("piece", "pause_s"), [(b"7" * 999, 0), (b"!alert\r\n" * 99, 0), (b"7", 0.002)], ids=range(3)
)
def test_flood_or_trickle_does_not_outlast_the_deadline(server, keys, piece, pause_s):
    stop, exhausted = threading.Event(), threading.Event()

    def pour(reply, client):
        end_s = time.perf_counter() + 4
        while time.perf_counter() < end_s:
            if stop.wait(pause_s):
                return
            client.sendall(piece)
        exhausted.set()

    server.inject(pour, on=b"1?")
    with talking(keys) as wire:
        with pytest.raises(NoAnswerError, match=r"^meter: ") as caught:
            wire.ask_once("1?", number, HASTY_S)
        stop.set()
    assert not exhausted.is_set()
    assert len(str(caught.value)) < 400


def test_unplugging_is_an_error_under_the_devices_name(server, keys):
    server.inject(unplug, on=b"1?")
    with talking(keys, HASTY_S) as wire, pytest.raises(DeviceError, match=r"^meter: .*cable"):
        wire.ask("1?", number)


def test_silence_is_no_answer(server, keys):
    server.inject(silence, times=99)
    with pytest.raises(NoAnswerError, match="no answer"):
        greet(keys, 0.005)


def test_stranger_is_quoted_though_it_ends_no_line(server, keys):
    server.inject(instead(b"Unknown command\r> "), times=99)
    with pytest.raises(WrongInstrumentError, match="Unknown command"):
        greet(keys, 0.08)


def test_wire_log_has_every_byte_on_printable_lines(server, keys):
    lines = []
    server.inject(instead(b"\x1b\xfe\r\nACME\r\n"))
    with talking(keys, log=lines.append) as wire:
        wire.greet()
    assert lines[0] == r"meter > 'ID?\n'"
    received = [line.removeprefix("meter < '").removesuffix("'") for line in lines[1:]]
    assert "".join(received) == r"\x1b\xfe\r\nACME\r\n"


@pytest.mark.parametrize(
    ("key", "address"),
    [
        ("port", "{folder}/ttyUSB9"),
        ("port", "socket://127.0.0.1:{number}"),
        ("resource", "ASRL{folder}/ttyUSB9::INSTR"),
        ("resource", "TCPIP::127.0.0.1::{number}::SOCKET"),
        ("resource", "nonsense"),
    ],
)
def test_missing_port_is_named(tmp_path, key, address):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = address.format(folder=tmp_path, number=deaf.getsockname()[1])
        with pytest.raises(NoSuchPortError, match=r"^meter: ") as caught:
            greet({key: address})
    assert address in str(caught.value)


@needs_pty
def test_port_that_is_held_open_is_busy_until_released(server):
    with pty_to(server) as port:
        with talking({"port": port}), pytest.raises(PortBusyError, match="other program"):
            greet({"port": port})
        assert greet({"port": port}) == "ACME"


@needs_pty
@pytest.mark.parametrize(("key", "address"), [("port", "{}"), ("resource", "ASRL{}::INSTR")])
def test_baud_rate_reaches_the_port(server, key, address):
    import termios

    with pty_to(server) as port, talking({key: address.format(port), "baud": 57600}):
        with os.fdopen(os.open(port, os.O_RDONLY | os.O_NOCTTY), "rb") as terminal:
            speed = termios.tcgetattr(terminal)[4]
        assert speed == termios.B57600


def test_ordinary_file_is_not_written_to(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("keep")
    with pytest.raises(DeviceError, match="as a serial port"):
        greet({"port": str(path)})
    assert path.read_text(encoding="utf-8") == "keep"


@pytest.mark.parametrize(
    "entry",
    [
        {},
        {"port": "COM1", "resource": "ASRL1::INSTR"},
        {"port": "COM1\n"},
        {"port": "spy://COM1?file=log.txt"},
        {"port": "socket://127.0.0.1"},
        {"port": "socket://127.0.0.1:70000"},
    ],
)
def test_bad_address_is_refused_with_the_bench_file(entry):
    with pytest.raises(ValidationError):
        SerialOrVisaSettings(**entry)
