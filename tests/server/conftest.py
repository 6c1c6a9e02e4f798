import pytest
from serving import serving, tariff_in


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """Shared, because a new one costs more than most tests do."""
    folder = tariff_in(tmp_path_factory.mktemp("served"))
    with serving(folder, "--max-upload", 1, "--max-jobs", 3, "--origin", "https://rules.example") as started:
        yield started
