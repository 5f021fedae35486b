"""How much one request may ask for. Each limit is the setting `QGT_` plus its name."""

from collections.abc import Sequence

from pydantic import BaseModel, PositiveInt

from app.errors import TooLarge, quote

# What the API process takes on itself. Anything larger is answered by a process of its own.
LIGHT = {
    "max_items": 20_000,
    "max_pools": 20_000,
    "max_pairs": 50_000,
    "max_file_cells": 250_000,
    "max_workbook_bytes": 16 * 2**20,
    "max_workbook_memory": 256 * 2**20,
    "max_workbook_seconds": 1,
    "max_generate_seconds": 1,
    "max_answer_bytes": 2**20,
    "max_run_wells": 20_000,
}


class Limits(BaseModel):
    max_body_bytes: PositiveInt = 32 * 2**20
    max_body_pause_seconds: PositiveInt = 30
    max_json_values: PositiveInt = 10_000_000
    max_json_lists: PositiveInt = 1_100_000
    max_items: PositiveInt = 1_000_000
    max_pools: PositiveInt = 1_000_000
    max_pairs: PositiveInt = 5_000_000
    max_pool_size: PositiveInt = 1024
    max_file_cells: PositiveInt = 5_000_000
    max_workbook_bytes: PositiveInt = 256 * 2**20
    max_workbook_memory: PositiveInt = 2**30
    max_workbook_seconds: PositiveInt = 120
    max_file_decode_seconds: PositiveInt = 120
    max_generate_seconds: PositiveInt = 120
    max_iterations: PositiveInt = 10_000
    max_search_budget: PositiveInt = 1_000_000_000
    max_plates: PositiveInt = 100_000
    max_answer_bytes: PositiveInt = 512 * 2**20
    max_points: PositiveInt = 2000
    max_trials: PositiveInt = 1_000_000_000
    max_sweep_trials: PositiveInt = 100_000_000_000
    max_run_items: PositiveInt = 10_000
    max_run_events: PositiveInt = 500
    max_replicates: PositiveInt = 384
    max_run_wells: PositiveInt = 250_000
    max_queued_jobs: PositiveInt = 100
    max_open_requests: PositiveInt = 128

    def check(self, name: str, value: int, what: str) -> None:
        """Refuse `value`, a number of `what`, if it is past the limit called `name`."""
        limit = getattr(self, name)
        if value > limit:
            raise TooLarge(
                f"{quote(value)} {what} is past the limit of {limit} (QGT_{name.upper()})"
            )

    def check_design(self, n_items: int, n_pools: int, n_pairs: int, largest_pool: int) -> None:
        self.check("max_items", n_items, "samples")
        self.check("max_pools", n_pools, "pools")
        self.check("max_pairs", n_pairs, "sample-pool pairs")
        self.check("max_pool_size", largest_pool, "samples in one pool")

    def check_wells(self, replicates: Sequence[int]) -> None:
        """For one upload to a run, given how many wells each pool, sample or control has in it."""
        self.check("max_replicates", max(replicates, default=0), "replicate wells of one test")
        self.check("max_run_wells", sum(replicates), "wells in one upload")
