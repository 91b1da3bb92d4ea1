import threading

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import nsumnet
from nsumnet import threads
from nsumnet.threads import one_blas_thread, side_by_side


def blas_threads():
    return {one["num_threads"] for one in threads._blas().info()}


@pytest.fixture
def _two_threads(needs):
    needs(any(one["user_api"] == "blas" for one in threadpool_info()), reason="this BLAS cannot be limited")
    with threadpool_limits(2, "blas"):
        yield


@pytest.mark.usefixtures("_two_threads")
def test_the_users_setting_returns_when_the_last_analysis_ends_even_by_an_error():
    with one_blas_thread:
        with pytest.raises(nsumnet.InputError):
            nsumnet.check_fit("no survey")
        assert blas_threads() == {1}
    assert blas_threads() == {2}
    with pytest.raises(nsumnet.InputError):
        nsumnet.check_fit("no survey")
    assert blas_threads() == {2}


@pytest.mark.parametrize("pays", [False, True])
def test_work_side_by_side_keeps_its_order(pays, monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 3)
    results = list(side_by_side(lambda k: (k * k, threading.current_thread()), range(20), pays))
    assert [square for square, _ in results] == [k * k for k in range(20)]
    assert {thread is threading.current_thread() for _, thread in results} == {not pays}
