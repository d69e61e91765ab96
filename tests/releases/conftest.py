from tests.service.conftest import local, postgres  # noqa: F401
