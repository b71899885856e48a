"""Slurm and MPI, as far as their environment variables go."""

import pytest

import jaxvrp
from jaxvrp.cli import launch
from jaxvrp.cli.launch import Place, find_place

SLURM = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "3", "SLURM_STEP_NODELIST": "node[1-2]"}
MPI = {"OMPI_COMM_WORLD_SIZE": "2", "OMPI_COMM_WORLD_RANK": "0", "OMPI_MCA_orte_hnp_uri": "x"}


@pytest.mark.parametrize(
    ("processes", "environment", "place"),
    [
        (None, {}, None),
        (None, SLURM, Place(4, 3, None, "slurm")),
        (None, SLURM | MPI, Place(2, 0, None, "ompi")),
        (None, SLURM | {"SLURM_STEP_NUM_TASKS": "1"}, None),
        (1, SLURM, None),
    ],
)
def test_a_launcher_is_recognised(processes, environment, place):
    assert find_place(None, processes, None, environment) == place


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (("localhost:7000", 2, None), "go together"),
        (("localhost:7000", 2, 2), "counts from 0"),
        (("localhost", 2, 0), "is HOST:PORT"),
        ((None, 2, 0), "needs the first one's address"),
    ],
)
def test_an_incomplete_place_is_refused(given, words):
    with pytest.raises(jaxvrp.InputError, match=words):
        find_place(*given, {})


@pytest.mark.parametrize("has_mpi4py", [False, True])
def test_mpich_inside_a_slurm_job_counts_its_own_processes(has_mpi4py, monkeypatch):
    monkeypatch.setattr(launch, "find_spec", lambda _: has_mpi4py)
    step = SLURM | {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "1"}
    nested = step | {"PMI_SIZE": "16", "PMI_RANK": "11"}
    assert find_place("node1:7000", None, None, nested)[:2] == (16, 11)
    if has_mpi4py:
        assert find_place(None, None, None, nested) == Place(16, 11, None, "mpi4py")
    else:
        with pytest.raises(jaxvrp.InputError, match="one of 16 processes"):
            find_place(None, None, None, nested)
    assert find_place(None, None, None, step | {"PMI_SIZE": "1", "PMI_RANK": "0"}) is None


def test_srun_may_set_mpichs_variables_itself():
    environment = SLURM | {"PMI_SIZE": "4", "PMI_RANK": "3"}
    assert find_place(None, None, None, environment) == Place(4, 3, None, "slurm")


def test_a_variable_that_is_no_number_is_named():
    with pytest.raises(jaxvrp.InputError, match="SLURM_PROCID is 'first'"):
        find_place(None, None, None, SLURM | {"SLURM_PROCID": "first"})


def shares(tasks, visible, **variables):
    """Of the tasks on the third node."""
    node = {"SLURM_STEP_TASKS_PER_NODE": f"7(x2),{tasks}", "SLURM_NODEID": "2"}
    node |= {"CUDA_VISIBLE_DEVICES": visible, **variables}
    return [
        find_place(None, None, None, SLURM | node | {"SLURM_LOCALID": str(task)}).gpus
        for task in range(tasks)
    ]


def test_tasks_share_out_the_gpus_that_all_can_see():
    assert shares(1, "0,1,2,3") == [[0, 1, 2, 3]]
    assert shares(2, "4,5,6,7", SLURM_GPUS_ON_NODE="4") == [[0, 1], [2, 3]]
    assert shares(3, "GPU-a,GPU-b,GPU-c,GPU-d") == [[0], [1], [2, 3]]
    assert shares(2, "0,1", SLURM_GPUS_PER_TASK="1") == [[0], [1]]
    assert shares(3, "0,1") == [[0], [1], [0]]


def test_a_task_keeps_the_gpus_that_are_bound_to_it():
    assert shares(4, "0", SLURM_GPUS_PER_TASK="1") == shares(4, "3") == [[0]] * 4
    assert shares(2, "0,1", SLURM_GPUS_PER_TASK="a100:2") == [[0, 1]] * 2
    assert shares(2, "0,1", SLURM_GPUS_ON_NODE="4") == [[0, 1]] * 2
    assert shares(4, "0,1", SLURM_GPUS_ON_NODE="4") == [[0], [1], [0], [1]]


def test_the_users_own_choice_of_gpus_stands():
    assert shares(2, "0,1", JAX_LOCAL_DEVICE_IDS="1") == [None, None]


@pytest.mark.parametrize(
    "inner",
    [
        MPI | {"OMPI_COMM_WORLD_LOCAL_SIZE": "2", "OMPI_COMM_WORLD_LOCAL_RANK": "1"},
        {"PMI_SIZE": "8", "PMI_RANK": "5", "MPI_LOCALNRANKS": "2", "MPI_LOCALRANKID": "1"},
    ],
)
def test_mpi_shares_out_what_its_slurm_task_can_see(inner):
    task = {"SLURM_LOCALID": "0", "SLURM_GPUS_PER_TASK": "4", "CUDA_VISIBLE_DEVICES": "0,1,2,3"}
    assert find_place("node1:7000", None, None, SLURM | task | inner).gpus == [2, 3]
