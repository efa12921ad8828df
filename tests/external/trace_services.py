"""Logs the sessions of a shop and a bank with OpenTelemetry's SDK. The last has a fault."""

from opentelemetry import trace
from opentelemetry.exporter.otlp.json.file._log_exporter import FileLogExporter
from opentelemetry.sdk._logs import LoggerProvider
from opentelemetry.sdk._logs.export import BatchLogRecordProcessor
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider


def service(name: str) -> LoggerProvider:
    provider = LoggerProvider(resource=Resource.create({"service.name": name}))
    exporter = FileLogExporter(f"{name}.jsonl")
    provider.add_log_record_processor(BatchLogRecordProcessor(exporter, max_export_batch_size=16))
    return provider


def message(order: int, sender: str, receiver: str, label: str) -> None:
    for own, action, peer in [(sender, "send", receiver), (receiver, "receive", sender)]:
        attributes = {"session": order, "action": action, "peer": peer, "rpc.method": label}
        # A logger for each direction, which the export groups by.
        services[own].get_logger(action).emit(body=f"{action} {label}", attributes=attributes)


services = {name: service(name) for name in ["storefront", "ledger"]}
services["ledger"].get_logger("main").emit(body="starting")
tracer = TracerProvider().get_tracer("orders")
for order in range(1, 21):
    with tracer.start_as_current_span("order"):
        message(order, "storefront", "ledger", "hold")
        message(order, "ledger", "storefront", "held" if order < 20 else "declined")
        message(order, "storefront", "ledger", "capture")
for provider in services.values():
    provider.shutdown()
