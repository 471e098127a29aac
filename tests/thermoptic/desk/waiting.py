import threading
import time
from concurrent.futures import Future

from thermoptic.desk.mailbox import Mailbox
from thermoptic.desk.worker import Worker

DEADLINE_S = 60


def until(look):
    """What `look` gives, once that is true."""
    deadline = time.monotonic() + DEADLINE_S
    while not (found := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found


def done(order):
    return order.result(DEADLINE_S)


def reading(desk, device, label):
    panel = next(each for each in desk.hands.view().panels if each.name == device)
    return {each.label: each.value for each in panel.readings}.get(label)


def errors(desk):
    return [message.text for message in desk.messages() if message.level == "error"]


def alongside(work, operator, give_up):
    """Do `work` in the main thread, which alone can be interrupted, while `operator` acts."""
    outcome = Future()

    def act():
        try:
            outcome.set_result(operator())
        except BaseException as problem:
            outcome.set_exception(problem)
            give_up()

    threading.Thread(target=act, daemon=True).start()
    work()
    return done(outcome)


def serve(run, operator=lambda: None):
    """Be the run's process."""
    mailbox = Mailbox(run)
    return alongside(Worker(mailbox).serve, operator, mailbox.abort)
