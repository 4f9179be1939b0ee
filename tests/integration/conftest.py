import pytest

from fuzzyfreight.jobs.service import JobService


@pytest.fixture
def service(database):
    """With no queue and no worker: the tests claim and finish jobs themselves."""
    return JobService(database, wake=lambda work_id, count: None)
