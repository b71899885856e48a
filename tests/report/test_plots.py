import numpy as np
import pytest
from day_results import day_result, errands
from fleet_results import fleet_result, two_yards
from matplotlib.figure import Figure
from support import corner, corner_plans, four, result_of

import jaxvrp
from jaxvrp import plots
from jaxvrp.formats.results.folder import PICTURES
from jaxvrp.front.hypervolume import history, hypervolume, with_snapshot


def test_plots_draw_the_results_own_numbers_on_the_given_axes():
    result, axes = result_of(corner(), corner_plans()), Figure().subplots(4)
    assert plots.front(result, axes[0]) is axes[0]
    assert axes[0].collections[0].get_offsets().tolist() == [[14, 17], [18, 10.5], [24, 9]]
    plots.routes(result.instance, result.plans[1], axes[1])
    assert axes[1].lines[1].get_xydata().tolist() == [[0, 0], [3, 4], [0, 4], [0, 0]]
    assert plots.timeline(result.instance, result.plans[0], axes[2]).dataLim.xmax == 17
    assert plots.convergence(result, axes[3]).lines[0].get_xydata().tolist() == [[1, 0.2], [2, 0.5]]
    assert len(plots.surface(result).collections) == 2


def test_a_front_of_one_plan_gets_every_file(command, tmp_path):
    result_of(corner(name=r"$\bad{ 東京$"), corner_plans()[:1], folder=tmp_path)
    assert command("report", tmp_path)[::2] == (0, "")
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in PICTURES)
    assert "Recommended: fewest vehicles, shortest distance" in (
        tmp_path / "report.html"
    ).read_text("utf-8")


def test_only_what_can_be_drawn_is(tmp_path):
    instance = corner(distances=corner().distances, coordinates=None)
    jaxvrp.write_report(result_of(instance, corner_plans(), ("distance",)), tmp_path)
    assert {p.stem for p in tmp_path.glob("*.png")} == {"front", "timeline", "convergence"}
    jaxvrp.write_report(result_of(four(vehicles=1), [[[1, 2], [3, 4]]]), tmp_path)
    assert not list(tmp_path.glob("*.png"))
    assert "fewest vehicles that served everyone was 2" in (tmp_path / "report.html").read_text()


def test_hypervolume_by_hand():
    ends = np.array([[10.0, 7], [20, 3]])
    assert hypervolume(ends, ends) == pytest.approx((0.11 + 0.11 - 0.01) / 1.21)
    assert hypervolume(ends[:1], ends[:1]) == 1
    assert hypervolume(np.array([[12.0]]), np.array([[10.0]])) == pytest.approx(0.9 / 1.1)
    snapshots = None
    for second in range(1000):
        snapshots = with_snapshot(snapshots, second, ends + 1 / (1 + second))
    volumes = [moment.hypervolume for moment in history(snapshots, 1000, ends)]
    assert (volumes == sorted(volumes), 20 < len(volumes) < 50) == (True, True)


def test_a_fleets_plots_name_vehicles_and_mark_all_depots():
    result = fleet_result(two_yards(van=r"$\bad{$"))
    drawn = plots.routes(result.instance, result.plans[1])
    times = plots.timeline(result.instance, result.plans[1])
    assert drawn.lines[1].get_xydata().tolist() == [[6, 4], [3, 4]]
    assert drawn.lines[2].get_xydata().tolist() == [[0, 0], [6, 4]]
    for ax, texts in ((drawn, drawn.get_legend().get_texts()), (times, times.get_yticklabels())):
        ax.figure.draw_without_rendering()
        assert [text.get_text() for text in texts] == [r"1: $\bad{$", "2: bike"]


def test_a_days_plots_have_every_phase_window_and_load():
    result = day_result(errands(names=[*[""] * 6, r"$\bad{$"]))
    instance, plan = result.instance, result.plans[0]
    times, loads = plots.timeline(instance, plan), plots.loads(instance, plan)
    spans = {
        drawn.get_label(): [tuple(path.vertices[:2, 0]) for path in drawn.get_paths()]
        for drawn in times.collections
    }
    assert [spans[phase] for phase in ("setup", "break", "reload")] == [
        [(490, 492)],
        [(545, 575)],
        [(645, 660)],
    ]
    assert {(540, 545), (575, 580)} < set(spans["driving"])
    assert {(480, 485), (520, 540)} < set(spans["windows"])
    assert [text.get_text() for text in loads.texts] == ["10 / 10"]
    for ax in (times, loads, plots.routes(instance, plan)):
        ax.figure.draw_without_rendering()
        assert "Not served: far" in ax.get_xlabel()
    with pytest.raises(jaxvrp.InputError, match="not in volume"):
        plots.loads(instance, plan, measure="volume")
