from tests.service.conftest import local  # noqa: F401
