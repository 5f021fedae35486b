"""Short runs of the fault and load benchmarks."""

from benchmarks import faults, load


def test_killing_each_part_changes_no_result(tmp_path):
    outcome = faults.run(tmp_path, ["worker", "valkey", "all three"], scale=0.3)
    assert outcome.jobs > 0
    assert outcome.jobs_that_differ == 0
    assert outcome.audit.faults == []


def test_under_load_every_answer_is_right_or_a_clean_429(server):
    outcome = load.run(server, seconds=2)
    assert outcome.audit.faults == []
    answers = outcome.answers
    assert answers["right"] > 0
    assert answers["wrong"] == 0
