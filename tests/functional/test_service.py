import json

import psutil

from jurat_devnet.service import Service, stop_services


def test_a_service_is_known_after_the_clock_is_set_and_a_later_process_is_not(
    tmp_path, monkeypatch
):
    service, notice = Service(tmp_path, "sleeper"), tmp_path / "run" / "sleeper.json"
    service.start(["sleep", "60"])
    process, started = service.find(), json.loads(notice.read_text())
    try:
        monkeypatch.setattr(psutil._psplatform, "boot_time", lambda: 0.0)
        assert service.find().pid == process.pid
        notice.write_text(json.dumps(started | {"ticks_since_boot": 0}))
        assert service.find() is None
    finally:
        notice.write_text(json.dumps(started))
        stop_services([service])
    assert not psutil.pid_exists(process.pid)
