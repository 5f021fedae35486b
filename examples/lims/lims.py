"""Lab software in brief: it starts a run, posts each round, and follows the feed of results.

    python examples/lims/lims.py http://127.0.0.1:8000 results.db

The tubes and the instrument are simulated. If the service needs a key, set QGT_API_KEY.
"""

import os
import sqlite3
import sys
import uuid

import httpx

PROTOCOL = {
    "name": "Example of lab software (simulated)",
    "design": {"generate": {"n_items": 48, "pools_per_item": 2, "n_pools": 12}},
    "targets": {"FluA": {"assay": {"kind": "ct", "cutoff": 38}, "prevalence": 0.04}},
    "controls": [{"name": "POS", "well": "H12", "expect": "positive"}],
    "confirm_positives": True,
    "rounds": 3,
}
TUBES = [f"LIMS{number:03}" for number in range(48)]
POSITIVE = {"LIMS007", "LIMS030"}
TABLES = """
CREATE TABLE IF NOT EXISTS results (cursor PRIMARY KEY, run, sample, target, call, amended);
CREATE TABLE IF NOT EXISTS feed (one PRIMARY KEY, next_cursor);
"""


def post(api: httpx.Client, path: str, body: dict) -> dict:
    """With an Idempotency-Key, a request whose answer was lost can safely be sent again."""
    headers = {"Idempotency-Key": str(uuid.uuid4())}
    try:
        response = api.post(path, json=body, headers=headers)
    except httpx.TransportError:
        response = api.post(path, json=body, headers=headers)
    return answer(response)


def answer(response: httpx.Response) -> dict:
    if response.is_error:
        sys.exit(f"The service answered {response.status_code}: {response.text}")
    return response.json()


def instrument(tests: list[dict]) -> dict:
    """Stands in for the bench: a Ct for each test's name. 0 means no amplification."""
    cts = {test["name"]: 27.5 if POSITIVE & set(test["samples"]) else 0 for test in tests}
    return {"FluA": cts | {"POS": 24.0}}


def work_a_run(api: httpx.Client) -> dict:
    protocol = post(api, "/v1/protocols", PROTOCOL)
    run = post(api, "/v1/runs", {"protocol": protocol["id"], "samples": TUBES})
    path = f"/v1/runs/{run['id']}"
    run = post(api, f"{path}/results", {"outcomes": instrument(run["pools"])})
    while run["next_tests"]:
        body = {"round": run["round"], "outcomes": instrument(run["next_tests"])}
        run = post(api, f"{path}/retests", body)
    return run


def follow_the_feed(api: httpx.Client, database: sqlite3.Connection) -> int:
    """Takes what is new, and counts it. Call it every few seconds."""
    database.executescript(TABLES)
    (after,) = database.execute("SELECT next_cursor FROM feed").fetchone() or ("0",)
    count = 0
    while (page := answer(api.get("/v1/results", params={"after": after})))["results"]:
        after, count = page["next_cursor"], count + len(page["results"])
        with database:  # the rows and the cursor together, so that a crash loses and repeats none
            for row in page["results"]:
                database.execute("UPDATE results SET amended = 1 WHERE cursor = :amends", row)
                database.execute(
                    "INSERT INTO results VALUES (:cursor, :run, :sample, :target, :call, 0)", row
                )
            database.execute("REPLACE INTO feed VALUES (1, ?)", [after])
    return count


def main(url: str, database_file: str) -> None:
    key = os.environ.get("QGT_API_KEY")
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    database = sqlite3.connect(database_file)
    with httpx.Client(base_url=url, headers=headers, timeout=60) as api:
        run = work_a_run(api)
        print(f"Run {run['code']} is {run['status']} after {run['n_tests']} tests.")
        for finding in run["findings"]:
            print(f"{finding['level']}: {finding['message']}")
        print(f"The feed had {follow_the_feed(api, database)} new results.")
    query = "SELECT sample FROM results WHERE run = ? AND call = 'positive' AND NOT amended"
    print("Positive:", *sorted(sample for (sample,) in database.execute(query, [run["id"]])))
    database.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
