"""Push a forecast, run the scenario that uses it, and print the results as CSV.

HISWEB_TOKEN=... python run_forecast.py http://127.0.0.1:8000 SERIES_KEY forecast.csv 2026-07-23T06:00Z SCENARIO_ID
"""

import hashlib
import json
import os
import sys
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen

site, key, file, issued, scenario = sys.argv[1:]


def call(route: str, body: bytes | None = None, headers: dict[str, str] | None = None) -> bytes:
    token = {"Authorization": f"Bearer {os.environ['HISWEB_TOKEN']}"}
    try:
        with urlopen(Request(f"{site}/api/v1/{route}", body, token | (headers or {})), timeout=120) as answer:
            return answer.read()
    except HTTPError as refusal:
        sys.exit(json.load(refusal)["detail"])


forecast = Path(file).read_bytes()
call(f"series/{quote(key)}/values/?issued={quote(issued)}", forecast, {"Content-Type": "text/csv"})

# The same forecast gives the same key, so the script can be repeated after a broken connection.
once = hashlib.sha256(f"{scenario} {key} {issued}".encode() + forecast).hexdigest()
order = json.dumps({"scenario": int(scenario)}).encode()
run = json.loads(call("runs/", order, {"Content-Type": "application/json", "Idempotency-Key": once}))
while run["status"] in ("queued", "running"):
    time.sleep(0.5)
    run = json.loads(call(f"runs/{run['id']}/"))
if run["status"] != "done":
    sys.exit(f"Run {run['id']}: {run['status']}. {run['message']}")

print(f"Run {run['id']}: shortfalls {run['shortfall_count']}, violations {run['violation_count']}", file=sys.stderr)
sys.stdout.buffer.write(call(f"runs/{run['id']}/results.csv"))
