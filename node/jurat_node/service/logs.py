"""The daemon's log on standard error: lines for people, or JSON for a collector."""

import json
import logging
import sys
from datetime import UTC, datetime
from types import TracebackType

from jurat_node.home.config import LogConfig

TEXT_FORMAT = "%(asctime)s %(levelname)s %(name)s: %(message)s"

logger = logging.getLogger(__name__)


class JsonFormatter(logging.Formatter):
    """What a caller passes as `extra` becomes fields."""

    _STANDARD = frozenset(vars(logging.makeLogRecord({})))

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **{name: value for name, value in vars(record).items() if name not in self._STANDARD},
        }
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


def start_logging(config: LogConfig) -> None:
    """Libraries are heard only from their warnings up."""
    handler = logging.StreamHandler()
    handler.setLevel(config.level.upper())
    handler.setFormatter(
        JsonFormatter() if config.format == "json" else logging.Formatter(TEXT_FORMAT)
    )
    logging.basicConfig(handlers=[handler])
    logging.getLogger("jurat_node").setLevel(config.level.upper())
    logging.captureWarnings(True)
    sys.excepthook = _log_crash


def _log_crash(
    kind: type[BaseException], error: BaseException, traceback: TracebackType | None
) -> None:
    logger.critical("crashed: this is a bug in Jurat", exc_info=(kind, error, traceback))
