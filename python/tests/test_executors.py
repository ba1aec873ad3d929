import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

from nibble import NibbleSampler

# Reads this short end in different states, so a lost or repeated one shows.
SHORT = {"num_reads": 45, "num_steps": 150, "seed": 7, "polish": False}


def assert_same(spread, local):
    assert len(local.aggregate()) > len(local) // 2
    assert spread.variables == local.variables
    assert np.array_equal(spread.record, local.record)


@pytest.mark.parametrize("num_tasks", [None, 1, 7, 100])
def test_threads_give_the_local_samples(glass, num_tasks):
    bqm = glass(150)
    starts = (np.random.default_rng(1).choice([-1, 1], (4, 150)), bqm.variables)
    with ThreadPoolExecutor(2) as threads:
        sampler = NibbleSampler(executor=threads)
        for more in [{}, {"initial_states": starts}]:
            spread = sampler.sample(bqm, num_tasks=num_tasks, **SHORT, **more)
            assert_same(spread, NibbleSampler().sample(bqm, **SHORT, **more))


def test_processes_and_device_lists_give_the_local_samples(glass):
    bqm = glass(150)
    local = NibbleSampler().sample(bqm, **SHORT)
    assert_same(NibbleSampler().sample(bqm, device=["model"] * 3, **SHORT), local)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert_same(NibbleSampler().sample(bqm, executor=processes, **SHORT), local)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
def test_a_forked_process_can_reduce_after_its_parent_did():
    script = """
import dimod, multiprocessing, nibble
def reduce():
    nibble.reduce_dynamic_range(dimod.generators.gnp_random_bqm(30, 1, "SPIN", random_state=1))
reduce()
child = multiprocessing.get_context("fork").Process(target=reduce, daemon=True)
child.start()
child.join(60)
assert child.exitcode == 0
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_queued_tasks_share_one_time_limit(glass):
    futures = []

    class Recording(ThreadPoolExecutor):
        def submit(self, *arguments):
            futures.append(super().submit(*arguments))
            return futures[-1]

    with Recording(1) as thread:
        assert NibbleSampler().sample(glass(40), executor=thread, time_limit=0.3, num_tasks=8)
    assert futures[0].result() and futures[-1].result() is None


def test_a_task_passes_on_its_error(glass):
    with ThreadPoolExecutor(2) as threads, pytest.raises(ValueError, match="abacus"):
        NibbleSampler().sample(glass(5), executor=threads, device="abacus")


def test_a_cluster_that_loses_a_worker_gives_the_local_samples(glass, tmp_path):
    grave = tmp_path / "killed"

    class DieMidway(WorkerPlugin):
        """Kills the first worker as it starts its third task, with two results in hand."""

        def setup(self, worker):
            self.doomed, self.started = worker.name == 0 and not grave.exists(), 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.doomed and self.started == 3:
                grave.write_text(str(os.getpid()))
                os.kill(os.getpid(), signal.SIGKILL)

    bqm = glass(150)
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        client.register_plugin(DieMidway())
        spread = NibbleSampler().sample(bqm, executor=client.get_executor(), num_tasks=45, **SHORT)
        assert int(grave.read_text()) not in client.run(os.getpid, on_error="ignore").values()
    assert_same(spread, NibbleSampler().sample(bqm, **SHORT))
