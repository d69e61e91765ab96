from tests.client.conftest import endless, scenario, server, settings  # noqa: F401
from tests.service.conftest import embedded, local  # noqa: F401
