"""The soak's judgement of memory, on made-up hours with LevelDB's sawtooth in them."""

import pytest

from jurat_devnet.lab.soak.memory import MAX_TREND_MB, compute_trend

SECONDS = range(0, 3601, 15)
BUFFER_MB = 17


@pytest.mark.parametrize("cycle_minutes", [5, 17, 30, 45])
def test_a_leak_of_a_megabyte_a_minute_shows_at_any_phase_of_the_sawtooth(cycle_minutes):
    for phase in range(cycle_minutes):
        level = [100 + BUFFER_MB * ((s / 60 + phase) / cycle_minutes % 1) for s in SECONDS]
        leaking = [mb + s / 60 for s, mb in zip(SECONDS, level, strict=True)]
        assert compute_trend(SECONDS, level) < MAX_TREND_MB < compute_trend(SECONDS, leaking)
