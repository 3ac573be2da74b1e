from timeit import Timer

import numpy as np


def fastest(*works):
    """In seconds. The works take turns, since noise comes in bursts."""
    timers = [Timer(work) for work in works]
    number = timers[0].autorange()[0] // 10 + 1
    return np.min([[timer.timeit(number) / number for timer in timers] for _ in range(10)], axis=0)
