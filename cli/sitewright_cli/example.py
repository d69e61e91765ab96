"""What `sitewright serve --example` prints: the first kind's example, solved over HTTP as any client would."""

import click
import httpx

from sitewright.arrays import Json
from sitewright.kinds import NAMES, find_kind
from sitewright_service.store import keys
from sitewright_service.store.database import Database
from sitewright_service.store.records import RUNS
from sitewright_service.store.tables import ACTIVE


def show_example(db: Database, url: str) -> None:
    if keys.any_created(db) or RUNS.page(db, keys.LOCAL_OWNER, 1)["items"]:
        return
    scenario = find_kind(NAMES[0]).example()
    click.echo(f"Solving the example {scenario.get('name', NAMES[0])!r}. The first start compiles what it needs.")
    try:
        with httpx.Client(base_url=url, timeout=60, trust_env=False) as client:
            click.echo(_outcome(client, scenario))
    except httpx.HTTPError as error:
        click.echo(f"The example could not be solved: {error}", err=True)
    click.echo(f"Open {url} for the map, or {url}/docs for the API. Ctrl-C stops the service.")


def _outcome(client: httpx.Client, scenario: Json) -> str:
    run = client.post("/v1/runs", json={"scenario": scenario, "time_limit_s": 5}).raise_for_status().json()
    while run["status"] in ACTIVE:
        run = client.get(run["links"]["self"], params={"wait": 30}).raise_for_status().json()
    if run["status"] != "succeeded":
        return f"The example's status is {run['status']}: {run['error']}"
    result = client.get(run["links"]["result"]).raise_for_status().json()
    figures = result["plan"]["metrics"] | ({"gap to the bound": result["bound"]["gap"]} if result["bound"] else {})
    width = max(map(len, figures))
    lines = [
        f"  {name:<{width}}  {value:,.{0 if value >= 1000 or value % 1 == 0 else 4}f}"
        for name, value in figures.items()
    ]
    heading = f"Run {run['id']} succeeded in {result['timings_s']['total']:.2f} s ({result['stop_reason']}):"
    return "\n".join([heading, *lines])
