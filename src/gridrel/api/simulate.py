"""The public function for Monte Carlo simulation."""

from collections.abc import Callable, Iterable, Mapping

from gridrel.api.reading import Source, as_network
from gridrel.methods.simulate import method
from gridrel.methods.simulate.request import checked_request
from gridrel.methods.simulate.result import Simulation


def simulate(
    model: Source,
    *,
    years: int | None = None,
    seed: int = 0,
    until_error: float | None = None,
    limits: Mapping[str, float | Iterable[float]] | None = None,
    cemi_n: int = 3,
    celid_h: float = 4.0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Simulation:
    """Live through `years` of failures, repairs and maintenance: the means, and how bad a bad year is.

    `years` is 10,000 unless given. With `until_error`, the run stops at that relative standard error, and `years`
    is the most that it may take, 10 million unless given. `limits`, such as `{"saidi_h": 2}`, asks for the chance
    that a year exceeds each. CEMI counts years with more than `cemi_n` sustained interruptions, and CELID years
    with one longer than `celid_h`.

    The run takes all cores, or `workers` threads, or the Dask cluster whose `scheduler` has that address; the
    result depends on `seed` and on none of those. Ctrl-C returns the years done so far, marked `partial`.
    """
    request = checked_request(years, seed, until_error, limits, cemi_n, celid_h, workers, scheduler)
    return method.simulate(as_network(model), request, progress)
