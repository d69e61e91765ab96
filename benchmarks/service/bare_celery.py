"""The baseline of `load`: a Celery task that does nothing, with Celery's defaults and its result in Redis."""

import sys

from celery import Celery, signals


def nothing() -> None:
    pass


def bare_app(redis_url: str) -> Celery:
    app = Celery("bare", broker=redis_url, backend=redis_url)
    app.task(name="nothing")(nothing)
    return app


if __name__ == "__main__":
    signals.worker_ready.connect(lambda **_: print("ready", file=sys.__stdout__, flush=True), weak=False)
    bare_app(sys.argv[1]).worker_main(["worker", "--concurrency=1", "--without-mingle", "--without-gossip"])
