"""A small protocol and its results, which the tests of protocols and runs share."""

import csv
import io
import uuid

CT = {"assay": {"kind": "ct", "cutoff": 38}, "prevalence": 0.02}
# A 4 by 4 array with its diagonals: each of 16 positions is in three of 12 pools.
POOLS = [
    [item for item in range(16) if line(*divmod(item, 4)) == number]
    for line in (lambda r, c: r, lambda r, c: c, lambda r, c: (r + c) % 4)
    for number in range(4)
]
QPCR = {"assay": {"kind": "qpcr"}, "prevalence": 0.02}
TWO_PLATES = {"design": {"pools": [[item, (item + 1) % 100] for item in range(100)]}}
PROTOCOL = {
    "name": "Respiratory",
    "design": {"pools": POOLS},
    "targets": {"FluA": CT, "RSV": CT},
    "internal_control": {"target": "IC", "max_ct": 35},
    "controls": [
        {"name": "NEG", "well": "H11", "expect": "negative"},
        {"name": "Mix 3", "well": "H12", "expect": "positive"},
    ],
}


def ok(response, status=200):
    assert response.status_code == status, response.text
    return response.json()


def store_protocol(client, **changes):
    response = client.post("/v1/protocols", json=PROTOCOL | changes)
    assert response.is_success, response.text
    return response.json()["id"]


def rack(count=16, gaps=(), prefix="S"):
    """`S0` at A1, `S1` at A2, and so on through racks of 96."""
    return {
        f"{at // 96 + 1}:{'ABCDEFGH'[at % 96 // 12]}{at % 12 + 1}".removeprefix(
            "1:"
        ): f"{prefix}{at}"
        for at in range(count)
        if at not in gaps
    }


def start_run(client, samples=None, **protocol):
    body = {"protocol": store_protocol(client, **protocol), "samples": samples or rack()}
    return ok(client.post("/v1/runs", json=body), 201)


def outcomes(run, inhibited=(), plate=None, key="pool", **positives):
    """What a faultless instrument reads, given each target's positive samples."""
    pools = [p for p in run["pools"] if p["samples"] and plate in (None, p["plate"])]
    stopped = {p[key] for p in pools if set(p["samples"]) & set(inhibited)}
    controls = {c["name"]: 24.0 * (c["expect"] == "positive") for c in run["controls"]}
    read = {
        target: {
            p[key]: 27.5 * bool(set(p["samples"]) & set(positives.get(target, ()))) for p in pools
        }
        | dict.fromkeys(stopped, 0)
        | controls
        for target in run["targets"]
    }
    if run["internal_control"]:
        read["IC"] = {p[key]: 28.0 * (p[key] not in stopped) for p in pools}
    return read


def post(client, run, read, route="results", **more):
    return client.post(f"/v1/runs/{run['id']}/{route}", json={"outcomes": read}, **more)


def export(run, read):
    """The outcomes as an invented instrument's file, with each pool in its well."""
    wells = {p[key]: p["well"] for p in run["pools"] for key in ("pool", "name")}
    wells |= {control["name"]: control["well"] for control in run["controls"]}
    lines = [f"Invented export {uuid.uuid4()}", "Well,Sample Name,Target Name,CT"]
    for target, by_name in read.items():
        lines += [
            f"{wells.get(name, '')},{name},{target},{ct or 'Undetermined'}"
            for name, ct in by_name.items()
        ]
    return "\n".join(lines) + "\n"


def called(run, target, call):
    return [each["sample"] for each in run["samples"] if each["calls"][target]["call"] == call]


def has_no_calls(run):
    return {c["call"] for each in run["samples"] for c in each["calls"].values()} == {"no call"}


def rows(response):
    assert response.status_code == 200, response.text
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def change(client, run, headers=None, **fields):
    body = {"reason": "A test."} | fields
    return client.post(f"/v1/runs/{run['id']}/changes", json=body, headers=headers)


def follow_up(run, **positives):
    """What a faultless instrument reads for the run's next tests."""
    tests = run["next_tests"]
    read = {
        target: {
            t["name"]: 26.0 * bool({*t["samples"]} & {*positives.get(target, ())}) for t in tests
        }
        for target in run["targets"]
    }
    return read | ({"IC": {t["name"]: 28.0 for t in tests}} if run["internal_control"] else {})


def work(client, run, **positives):
    """Posts each follow-up round until the run is complete."""
    for _ in range(8):
        if run["next_tests"]:
            run = ok(post(client, run, follow_up(run, **positives), "retests"))
    assert run["status"] == "complete"
    return run


def calls(run):
    return {
        (s["sample"], name): c["call"] for s in run["samples"] for name, c in s["calls"].items()
    }


def codes(answer):
    assert answer["warnings"] == [finding["message"] for finding in answer["findings"]]
    return [finding["code"] for finding in answer["findings"]]
