import threading

import pytest

from selana.numerics.threads import map_in_threads, using_threads

PATIENCE = 30  # seconds; only a failure waits so long


@pytest.mark.parametrize("count", [1, 2, 5])
def test_results_come_in_order_and_items_are_drawn_only_a_few_ahead(count):
    drawn = []
    with using_threads(count):
        squares = map_in_threads(lambda item: item * item, (drawn.append(item) or item for item in range(200)))
        for item, square in zip(range(200), squares, strict=True):
            assert square == item * item
            assert len(drawn) <= item + 1 + 2 * count


@pytest.mark.parametrize("count", [2, 3])
def test_as_many_threads_work_as_were_asked_for_and_the_caller_is_one(count):
    together = threading.Barrier(count, timeout=PATIENCE)

    def meet(item):
        if item < count:
            together.wait()
        return threading.current_thread()

    with using_threads(count):
        workers = set(map_in_threads(meet, range(100)))
    assert len(workers) == count
    assert threading.current_thread() in workers


def test_an_error_waits_for_the_results_before_it():
    failed, begun = threading.Event(), threading.Event()

    def items():
        yield "slow"
        assert begun.wait(PATIENCE)  # so the caller is left with the failing one
        yield "failing"

    def work(item):
        if item == "failing":
            failed.set()
            raise ValueError(item)
        begun.set()
        return failed.wait(PATIENCE)

    with using_threads(2):
        results = map_in_threads(work, items())
        assert next(results) is True
        with pytest.raises(ValueError, match="failing"):
            next(results)


def test_a_map_between_the_results_of_another_uses_the_same_threads():
    def worker(_):
        return threading.current_thread()

    with using_threads(2):
        workers = {inner for outer in map_in_threads(worker, range(50)) for inner in map_in_threads(worker, range(9))}
    assert len(workers) <= 2
    for other in workers - {threading.current_thread()}:
        other.join(PATIENCE)
        assert not other.is_alive()
