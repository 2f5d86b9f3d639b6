"""Estimates the encoder's speed-up on many cores, from a machine with few.

For each core count it encodes a Y4M file on one thread, with the pictures in flight that this many
threads would have, and records the CPU time of every task and what it waited for. It then replays
that graph on ideal cores: memory bandwidth, caches and locks are taken to cost nothing extra.
"""

import argparse
import heapq
import itertools
import tempfile
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from .instrumented import build_tracing_plugin, encode_traced

SUBMIT, RUN, STOP, NEED, RAISE, RESET, WAIT, RESUME = range(8)
Counter = tuple[str, int]  # An address, and how often it has been reset.


@dataclass
class Task:
    """Each step is nanoseconds of work, then an event with its subject and value."""

    priority: int
    steps: deque[tuple[int, int, "Counter | Task", int]] = field(default_factory=deque)
    pending_time: int = 0


def read_graph(lines: Iterable[str]) -> Task:
    """Returns the calling thread, as the task that submits all others."""
    caller = current = Task(priority=-2)
    tasks: dict[str, Task] = {}
    resets: dict[str, int] = defaultdict(int)
    last_time = None
    is_waiting = False
    for line in lines:
        kind, address, number, stamp = line.split()
        event, value, time = int(kind), int(number), int(stamp)
        if last_time is not None and not (current is caller and is_waiting):
            current.pending_time += time - last_time
        last_time = time
        subject: Counter | Task = (address, resets[address])
        if event == SUBMIT:
            subject = tasks[address] = Task(value)
        if event in (SUBMIT, NEED, RAISE):
            current.steps.append((current.pending_time, event, subject, value))
            current.pending_time = 0
        elif event == RESET:
            resets[address] += 1
        elif event in (RUN, STOP):
            current = tasks[address] if event == RUN else caller
        else:
            is_waiting = event == WAIT
    return caller


def replay(caller: Task, cores: int) -> float:
    """The work done, over the time that it took."""
    order = itertools.count()
    ready = [(caller.priority, next(order), caller)]
    running: list[tuple[int, int, Task]] = []
    values: dict[Counter, int] = defaultdict(int)
    waiters: dict[Counter, list[tuple[int, Task]]] = defaultdict(list)
    now = work = 0

    def make_ready(task: Task) -> None:
        if task.steps:
            heapq.heappush(ready, (task.priority, next(order), task))

    while ready or running:
        while ready and len(running) < cores:
            task = heapq.heappop(ready)[2]
            heapq.heappush(running, (now + task.steps[0][0], next(order), task))
        now, _, task = heapq.heappop(running)
        duration, event, subject, value = task.steps.popleft()
        work += duration
        if isinstance(subject, Task):
            make_ready(subject)
        elif event == RAISE:
            values[subject] = value
            for target, waiter in waiters.pop(subject, []):
                if target <= value:
                    make_ready(waiter)
                else:
                    waiters[subject].append((target, waiter))
        elif values[subject] < value:
            waiters[subject].append((value, task))
            continue
        if task.steps:
            heapq.heappush(running, (now + task.steps[0][0], next(order), task))
    if caller.steps:
        raise ValueError("the recorded graph does not run to its end")
    return work / now


def speed_up(plugin: Path, video: Path, preset: str, cores: int) -> float:
    with tempfile.NamedTemporaryFile("r") as file:
        encode_traced(plugin, video, ["-preset", preset, "-threads", str(cores)],
                      "TESELA_TASK_TRACE", file.name)
        return replay(read_graph(file), cores)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/task-graph", description=__doc__)
    parser.add_argument("video", type=Path, help="a Y4M file")
    parser.add_argument("--preset", default="medium")
    parser.add_argument("--cores", type=int, nargs="+", default=[2, 8, 32])
    arguments = parser.parse_args()
    plugin = build_tracing_plugin("tasks")
    for cores in arguments.cores:
        ratio = speed_up(plugin, arguments.video.resolve(), arguments.preset, cores)
        print(f"{cores} cores: {ratio:.1f} times as fast")


if __name__ == "__main__":
    main()
