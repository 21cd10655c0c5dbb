"""Any figure is rearranged for a phone without code of its own."""

import io
from itertools import pairwise

import pytest
from matplotlib.figure import Figure

from epiphase.report.canvases import NO_METADATA, as_svg
from epiphase.report.style import PHONE_WIDTH, legend, panels, save_figures

LONG = "a name of many words that a user gave, with $5 and <b> in it, and that goes on for long"
NAME = LONG[:45]


def saved(figure, folder):
    """Return the figure as it was last saved, which is its form for phones."""
    save_figures([("trial", figure)], folder)
    figure.draw_without_rendering()
    return figure


def curves(rows=1, columns=3, **shared):
    figure, all_axes = panels(rows, columns, **shared)
    for number, axes in enumerate(all_axes):
        axes.plot([0, 1], [0, 1000], label=f"The curve numbered {number}")
    for axes in all_axes[::columns]:
        axes.set_ylabel("People")
    for axes in all_axes[-columns:]:
        axes.set_xlabel("Day")
    return figure, all_axes


def with_long_texts():
    figure, all_axes = curves()
    all_axes[0].set(title=LONG, xlabel=LONG)
    all_axes[1].plot([0, 1], [1, 0], label=LONG)
    all_axes[2].set_yticks([0, 500, 1000], [NAME, NAME.upper(), "short"])
    figure.suptitle(LONG, x=0.01, ha="left")
    legend(figure)
    return figure


def with_a_colour_bar():
    figure, all_axes = curves(columns=2)
    figure.colorbar(all_axes[1].pcolormesh([[1, 2], [3, 4000]]), label="Contacts")
    return figure


def with_legends_below_the_panels():
    figure, all_axes = curves(columns=2)
    for axes in all_axes:
        labels = [f"One of the scenarios, number {number}" for number in range(4)]
        axes.legend(
            [axes.lines[0]] * 4, labels, ncols=2, loc="upper left", bbox_to_anchor=(0, -0.2)
        )
    return figure


def with_many_curves():
    figure, _ = curves(3, 3)
    legend(figure)
    return figure


@pytest.mark.parametrize(
    "draw", [with_long_texts, with_a_colour_bar, with_legends_below_the_panels, with_many_curves]
)
def test_all_parts_lie_within_the_figure_and_none_covers_another(draw, tmp_path):
    figure = saved(draw(), tmp_path)
    assert figure.get_figwidth() == PHONE_WIDTH
    boxes = [part.get_tightbbox() for part in (*figure.axes, *figure.legends, *figure.texts)]
    for box in boxes:
        assert figure.bbox.contains(*box.p0)
        assert figure.bbox.contains(*box.p1)
        assert box.count_overlaps(boxes) == 1


def test_wrapped_names_keep_their_words_and_do_not_touch(tmp_path):
    labels = saved(with_long_texts(), tmp_path).axes[2].get_yticklabels()
    assert labels[0].get_text().split() == NAME.split()
    boxes = [label.get_window_extent() for label in labels]
    assert all(lower.y1 < upper.y0 for lower, upper in pairwise(boxes))


def test_each_panel_gets_the_labels_that_it_shared(tmp_path):
    figure, all_axes = curves(2, 2, sharex=True, sharey=True)
    saved(figure, tmp_path)
    assert {(axes.get_xlabel(), axes.get_ylabel()) for axes in all_axes} == {("Day", "People")}
    assert all(axes.get_xticklabels() and axes.get_yticklabels() for axes in all_axes)


def test_an_axis_of_names_does_not_take_its_neighbours_unit(tmp_path):
    figure, (_, names, numbers) = curves()
    names.set_yticks([0, 1000], ["Young", "Old"])
    numbers.set_yticks([0, 1000])
    saved(figure, tmp_path)
    assert (names.get_ylabel(), numbers.get_ylabel()) == ("", "People")


@pytest.mark.parametrize(("titled", "order"), [(2, [0, 2, 1, 3]), (4, [0, 1, 2, 3])])
def test_a_panel_without_a_title_stays_under_that_of_its_column(titled, order, tmp_path):
    figure, all_axes = curves(2, 2)
    for axes in all_axes[:titled]:
        axes.set_title("A case")
    saved(figure, tmp_path)
    assert sorted(range(4), key=lambda at: -all_axes[at].get_position().y0) == order


def test_a_chapter_may_draw_its_own_figure_for_phones(tmp_path):
    own = Figure()
    own.text(0, 0, "Drawn for phones")
    figures = [("a-narrow", own), ("a", curves()[0]), ("only-narrow", curves()[0])]
    save_figures(figures, tmp_path)
    names = {path.stem for path in tmp_path.iterdir()}
    assert names == {"a", "a-narrow", "only-narrow", "only-narrow-narrow"}
    assert "Drawn for phones" in (tmp_path / "a-narrow.svg").read_text(encoding="utf-8")


def test_shared_text_metrics_change_no_byte_of_a_figure():
    def drawn():
        figure, (axes,) = panels()
        axes.pcolormesh([[1, 2], [3, 4]], rasterized=True)
        axes.set_xlabel(r"$\beta_P$", parse_math=True)
        figure.set_layout_engine(None)
        return figure

    drawn().savefig(plain := io.StringIO(), format="svg", metadata=NO_METADATA)
    assert as_svg(drawn()) == as_svg(drawn()) == plain.getvalue()
