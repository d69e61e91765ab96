"""One JSON object a line on standard error. Whatever is passed as `extra` becomes a field.

A terminal gets plain lines instead, and unless a level is set, only warnings and errors.
"""

import json
import logging
import sys

from sitewright.arrays import Json
from sitewright_service.times import rfc3339

_BUILT_IN = {*vars(logging.makeLogRecord({})), "message", "data"}
_TALKATIVE = ("alembic", "celery", "httpcore", "httpx", "kombu", "matplotlib", "numba", "pyogrio", "rasterio")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: Json = {"time": rfc3339(record.created), "level": record.levelname.lower(), "logger": record.name}
        line |= {"pid": record.process, "message": record.getMessage()}
        line |= {name: value for name, value in vars(record).items() if name not in _BUILT_IN}
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class PlainFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        fields = (f"{name}={value}" for name, value in vars(record).items() if name not in _BUILT_IN)
        return " ".join([f"{record.levelname.capitalize()}:", record.getMessage(), *fields])


def set_up_logs(level: str | None) -> None:
    handler, watched = logging.StreamHandler(), sys.stderr.isatty()
    handler.setFormatter(PlainFormatter() if watched else JsonFormatter())
    logging.basicConfig(level=level or ("WARNING" if watched else "INFO"), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _TALKATIVE:
        logging.getLogger(name).setLevel(logging.WARNING)
