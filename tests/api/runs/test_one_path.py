"""A decode, a file, a run and a simulated trial give one plate the same calls."""

import json
import random

import pytest

from app.engine.families import Recipe, generate
from app.engine.simulate import SecondRound
from app.engine.simulate.rounds import trials_to_work
from tests.day import ok, post, rack, start_run
from tests.engine import kit

DESIGN = generate(Recipe(n_items=40, pools_per_item=2, n_pools=12))
SAMPLES, POOLS = [f"S{item}" for item in range(40)], [f"P{pool + 1}" for pool in range(12)]
GIVEN = {"pools": DESIGN.pools(), "items": SAMPLES, "pool_labels": POOLS}
PREVALENCE = 0.05
CONTROLS = [{"name": "NTC", "well": "H11", "expect": "negative"}]
CONTROLS += [{"name": "PC", "well": "H12", "expect": "positive"}]
RULES = [SecondRound((0.97,)), SecondRound((0.98,), True, "negative_test", 3)]


class Lab:
    """One plate, sent in by each way."""

    def __init__(self, client, kind, rule):
        self.client, self.assay, self.rule = client, {"kind": kind}, rule
        self.options = {
            "confidence": rule.confidences[0],
            "confirm_positives": rule.confirm_positives,
            "clearing": rule.clearing,
        }
        self.design = client.post("/v1/designs", json=GIVEN).json()["id"]

    def start(self, pools, controls):
        self.pools, self.controls, self.done = dict(zip(POOLS, pools, strict=True)), controls, []
        run = start_run(
            self.client,
            rack(40),
            design={"pools": DESIGN.pools()},
            targets={"T": {"assay": self.assay, "prevalence": PREVALENCE}},
            internal_control=None,
            controls=CONTROLS,
            rounds=self.rule.rounds,
            **self.options,
        )
        self.run = ok(post(self.client, run, {"T": self.pools | controls}))

    def post(self, values):
        tests = list(zip(self.run["next_tests"], values, strict=True))
        self.done += [{"items": test["samples"], "outcome": value} for test, value in tests]
        read = {"T": {test["name"]: value for test, value in tests}}
        self.run = ok(post(self.client, self.run, read, "retests"))

    def calls(self):
        return [sample["calls"]["T"]["call"] for sample in self.run["samples"]]

    def by_file(self, rounds_left):
        rows = (f"{k},{'NA' if v is None else v}" for k, v in (self.pools | self.controls).items())
        query = self.options | {"assay": self.assay["kind"], "prevalence": PREVALENCE}
        query |= {"follow_ups": json.dumps(self.done), "rounds_left": rounds_left}
        path, text = f"/v1/designs/{self.design}/decode", "\n".join(["pool,result", *rows])
        return ok(self.client.post(path, params=query, content=text))

    def check(self, number):
        """After so many follow-up rounds."""
        left = max(self.rule.rounds - 1 - number, 1)
        body = {"design": GIVEN, "outcomes": self.pools, "assay": self.assay} | self.options
        body |= {"prevalence": PREVALENCE, "follow_ups": self.done, "rounds_left": left}
        asked = [{"items": test["samples"]} for test in self.run["next_tests"]]
        for answer in (ok(self.client.post("/v1/decode", json=body)), self.by_file(left)):
            assert (answer["calls"], answer["next_tests"]) == (self.calls(), asked)


@pytest.mark.parametrize("rule", RULES, ids=["two rounds", "three strict rounds"])
@pytest.mark.parametrize("kind", ["qpcr", "binary"])
def test_every_way_in_gives_the_same_calls(client, kind, rule):
    setup, rng = kit.experiment(DESIGN, PREVALENCE, {"kind": kind}, "auto"), random.Random(0)
    lab, signal = Lab(client, kind, rule), 25.0 if kind == "qpcr" else 1
    for one, trial in trials_to_work(setup, 0, 6):
        pools, worked = setup.assay.draw(one)[0].tolist(), trial.work(rule, rule.confidences[0])
        lab.start(pools, {"NTC": 0, "PC": signal})
        for number, tests in enumerate(worked.follow_ups):
            lab.check(number)
            asked = [test["samples"] for test in lab.run["next_tests"]]
            assert asked == [[SAMPLES[item] for item in test.items] for test in tests]
            lab.post([test.values[0] for test in tests])
        lab.check(len(worked.follow_ups))
        assert lab.calls() == ["positive" if each else "negative" for each in worked.called]

        # A trial loses no pool, and none of its retests is of the wrong tube.
        for pool in rng.sample(range(12), 2):
            pools[pool] = None
        lab.start(pools, {"NTC": 0, "PC": signal})
        for number in range(3):
            lab.check(number)
            if not lab.run["next_tests"]:
                break
            lab.post([signal * (rng.random() < 0.2) for _ in lab.run["next_tests"]])

        lab.start(pools, rng.choice([{"NTC": signal, "PC": signal}, {"NTC": 0, "PC": 0}]))
        assert lab.calls() == lab.by_file(1)["calls"] == ["no call"] * 40
