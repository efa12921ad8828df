"""Logs twenty sessions of a shop with real loggers. The last has a fault."""

import gzip
import json
import logging
import math
import os
import pathlib
from logging.handlers import RotatingFileHandler

import structlog
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import ConsoleSpanExporter, SimpleSpanProcessor


def compress(source: str, target: str) -> None:
    pathlib.Path(target).write_bytes(gzip.compress(pathlib.Path(source).read_bytes()))
    os.remove(source)


def structured(name: str, renderer: structlog.typing.Processor) -> structlog.typing.BindableLogger:
    processors = [structlog.processors.TimeStamper("iso"), renderer]
    return structlog.wrap_logger(structlog.WriteLogger(open(name, "w")), processors)


handler = RotatingFileHandler("rotated.log", maxBytes=500, backupCount=99)
handler.namer, handler.rotator = (lambda name: f"{name}.gz"), compress
logging.basicConfig(handlers=[handler], level=logging.INFO, format="%(levelname)s [%(name)s] %(message)s")
as_json = structured("structlog.log", structlog.processors.JSONRenderer())
as_logfmt = structured("logfmt.log", structlog.processors.LogfmtRenderer())
provider = TracerProvider()
provider.add_span_processor(SimpleSpanProcessor(ConsoleSpanExporter(out=open("spans.log", "w"))))

for order in range(1, 21):
    answer = "declined" if order == 20 else "held"
    for action, label in [("send", "hold"), ("receive", answer), ("send", "capture")]:
        event = {"session": order, "role": "Shop", "action": action, "peer": "Bank", "label": label}
        logging.info(json.dumps(event))
        as_json.info("wire", ratio=math.inf, **event)
        as_logfmt.info("wire", **event)
        provider.get_tracer("wire").start_span(label, attributes=event).end()
