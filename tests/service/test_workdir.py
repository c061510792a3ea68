import io

import pytest

from fracdash.core.errors import InputError
from fracdash.service.settings import settings
from fracdash.service.uploads import Content, FolderStore
from fracdash.service.workdir import own_work_dir
from tests.web.driver import until


@pytest.fixture
def variables(monkeypatch):
    settings.cache_clear()
    yield monkeypatch
    settings.cache_clear()


def test_an_upload_goes_in_its_time_with_no_visitor_and_the_folder_at_the_end(variables):
    variables.delenv("FRACDASH_WORK_DIR")
    variables.setenv("FRACDASH_UPLOAD_KEPT_SECONDS", "1")
    with own_work_dir():
        folder = settings().work_dir
        FolderStore(folder, settings()).put("token", {"file": Content(io.BytesIO(b"a"), 1)})
        until(lambda: not (folder / "uploads" / "token").exists())
        assert folder.exists()
    assert not folder.exists()


def test_a_folder_that_cannot_be_made_is_refused_at_the_start(variables, tmp_path):
    (tmp_path / "file").touch()
    variables.setenv("FRACDASH_WORK_DIR", str(tmp_path / "file" / "work"))
    with pytest.raises(InputError, match="no folder to work in"), own_work_dir():
        pass
