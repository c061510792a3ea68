import pytest

from fracdash.core.errors import InputError
from fracdash.service.settings import settings

read_settings = settings.__wrapped__


def test_a_variable_sets_its_field(monkeypatch):
    monkeypatch.setenv("FRACDASH_JOB_SECONDS", "12.5")
    assert read_settings().job_seconds == 12.5


@pytest.mark.parametrize("text", ["many", "0", "nan"])
def test_a_bad_value_names_its_variable(monkeypatch, text):
    monkeypatch.setenv("FRACDASH_JOBS_AT_ONCE", text)
    with pytest.raises(InputError, match="FRACDASH_JOBS_AT_ONCE"):
        read_settings()
