from dataclasses import dataclass

import pytest

from crimeclock_workers.jobs.sharing import PATIENCE, by_priority, seconds_left


@dataclass(eq=False)
class Job:
    estimate: float
    has_picture: bool = True
    waited: float = 0
    fraction: float = 0
    slowness: float = 1
    width: int = 4
    for_comparing: bool = False

    @property
    def work_left(self):
        return self.slowness * self.estimate * (1 - self.fraction)


def test_a_short_job_passes_a_whole_queue_that_has_waited_long():
    oldest, short = Job(600), Job(2, has_picture=False)
    queue = [oldest, *(Job(60, False, waited=3600) for _ in range(30)), short]
    assert by_priority(queue)[0] is short


def test_a_new_job_gets_its_first_picture_before_a_like_one_goes_on():
    running, new = Job(20), Job(30, has_picture=False)
    assert by_priority([running, new]) == [new, running]
    new.has_picture = True
    assert by_priority([running, new]) == [running, new]


def test_a_fit_to_be_read_goes_before_a_like_one_to_be_compared():
    tested, whole = Job(20, for_comparing=True), Job(25)
    assert by_priority([tested, whole]) == [whole, tested]


def test_on_a_slow_machine_like_jobs_still_finish_one_by_one():
    waiting, begun = Job(20), Job(20, fraction=0.3, slowness=5)
    assert by_priority([waiting, begun])[0] is begun


def test_a_long_job_that_will_not_converge_does_not_pass_for_a_short_one():
    stuck, short = Job(600, fraction=0.99), Job(20)
    assert by_priority([stuck, short])[0] is short


def test_an_endless_stream_of_short_jobs_does_not_starve_a_long_one():
    long, seconds = Job(100), 0
    while long.fraction < 1:
        seconds += 1
        assert seconds <= 8 * (PATIENCE + 2)
        if by_priority([long, Job(1)])[0] is long:
            long.fraction, long.waited = long.fraction + 1 / 8, 0
        else:
            long.waited += 1


def test_time_left_includes_the_jobs_ahead_and_is_bounded_by_the_tasks():
    long, short = Job(100), Job(20)
    assert dict(seconds_left([long, short], 2)) == {short: 10, long: 60}
    assert dict(seconds_left([long], 50))[long] == pytest.approx(25)
    long.width = 20
    assert dict(seconds_left([long], 50))[long] == pytest.approx(5)
