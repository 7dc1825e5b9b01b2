import pytest


@pytest.fixture(autouse=True)
def always_in_a_workspace(workspace):
    pass
