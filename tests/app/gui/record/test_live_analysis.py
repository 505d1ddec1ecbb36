import pytest

from analysis.gait import analyse_gait


def protocol(folder, *steps):
    text = ", ".join(f'{{ text = "Go", {step} }}' for step in steps)
    (folder / "live.toml").write_text(f"format_version = 1\n[[blocks]]\nsteps = [{text}]")
    return folder / "live.toml"


def test_strides_are_counted_live_as_they_are_offline(desk, tmp_path):
    panel = desk.workspace.live.gait
    desk.choose_file(
        protocol(tmp_path, 'action = "still", duration_s = 1.5', 'action = "stairs_up", count = 4')
    )
    desk.menu("Open a protocol file…")
    desk.connect()
    desk.wait(lambda: panel.strides.text() == "0")
    take = desk.record()
    desk.wait(lambda: panel.strides.text() not in ("–", "0"))
    assert take.running
    totals = analyse_gait([desk.sealed().stream("sock")]).totals
    desk.workspace.pages.setCurrentWidget(desk.workspace.live)
    assert totals.stride_count >= 2
    desk.wait(lambda: panel.strides.text() == str(totals.stride_count))
    assert float(panel.height_m.text()[:-2]) == pytest.approx(totals.net_height_m, abs=0.02)
    assert float(panel.trajectory.text()[:-2]) == pytest.approx(totals.trajectory_m, abs=0.1)
