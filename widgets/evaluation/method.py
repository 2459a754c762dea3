"""How the scores are made: the pairwise matrix behind the weights, the reference and the profile."""

from dataclasses import replace
from math import log

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QWidget

from algorithms.gait.ahp import (
    PAIRS,
    PARTS,
    PUBLISHED_MATRIX,
    InconsistentJudgements,
    Matrix,
    judgement_text,
    matrix_from,
    weigh,
)
from algorithms.gait.options import Options, Profile, Reference
from algorithms.roles import Side
from widgets.charts.words import part_name, side_name
from widgets.controls import STRETCH, Card, button, column, form, label, restyle, row

_SCALE = (*range(9, 0, -1), *(1 / steps for steps in range(2, 10)))


class MatrixEditor(QWidget):
    """The upper triangle is chosen; the lower follows. Weights and consistency show as it changes."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.judgements = {pair: QComboBox() for pair in PAIRS}
        self._mirrors = {pair: label(kind="muted") for pair in PAIRS}
        self._weights = [label(kind="heading") for _ in PARTS]
        self.verdict = label(wrap=True)
        grid, centre = QGridLayout(), Qt.AlignmentFlag.AlignCenter
        for index, part in enumerate(PARTS):
            grid.addWidget(label(part_name(part), "muted"), 0, index + 1, centre)
            grid.addWidget(label(part_name(part)), index + 1, 0)
            grid.addWidget(label("1", "muted"), index + 1, index + 1, centre)
            grid.addWidget(self._weights[index], index + 1, 4, centre)
            grid.setRowMinimumHeight(index + 1, 46)
        grid.addWidget(label(self.tr("Weight"), "muted"), 0, 4, centre)
        for (first, second), box in self.judgements.items():
            box.addItems([judgement_text(judgement) for judgement in _SCALE])
            box.setAccessibleName(
                self.tr("{0} against {1}").format(part_name(PARTS[first]), part_name(PARTS[second]))
            )
            box.currentIndexChanged.connect(self._weigh)
            grid.addWidget(box, first + 1, second + 1)
            grid.addWidget(self._mirrors[first, second], second + 1, first + 1, centre)
        self.setLayout(column(grid, self.verdict))
        self.is_consistent = True

    def matrix(self) -> Matrix:
        return matrix_from([_SCALE[box.currentIndex()] for box in self.judgements.values()])

    def show_matrix(self, matrix: Matrix) -> None:
        for (first, second), box in self.judgements.items():
            distances = [abs(log(judgement / matrix[first][second])) for judgement in _SCALE]
            box.setCurrentIndex(distances.index(min(distances)))
        self._weigh()

    def _weigh(self) -> None:
        matrix, revisit = self.matrix(), None
        try:
            weighting = weigh(matrix)
            weights = [f"{weight:.3f}" for weight in weighting.weights]
            verdict = self.tr("Consistent: ratio {0:.3f} (λ {1:.3f}, index {2:.3f}).").format(
                abs(weighting.consistency_ratio), weighting.eigenvalue, abs(weighting.consistency_index)
            )
        except InconsistentJudgements as error:
            weights, verdict, revisit = ["–"] * len(PARTS), str(error), error.revisit
        self.is_consistent = revisit is None
        self.verdict.setText(verdict)
        restyle(self.verdict, kind="good" if self.is_consistent else "bad")
        for shown, weight in zip(self._weights, weights, strict=True):
            shown.setText(weight)
        for (first, second), box in self.judgements.items():
            self._mirrors[first, second].setText(judgement_text(matrix[second][first]))
            restyle(box, invalid=(first, second) == revisit)
        self.changed.emit()


class MethodPanel(QWidget):
    applied = Signal(object, bool)
    """A function from the present options to the new ones, and whether to keep the matrix as the usual."""

    def __init__(self) -> None:
        super().__init__()
        self.editor = MatrixEditor()
        self.keep_matrix = QCheckBox(self.tr("Use these weights for new evaluations too"))
        self.affected, self.reference, self.profile = QComboBox(), QComboBox(), QComboBox()
        self.affected.addItems([side_name(side) for side in Side])
        self.reference.addItems([self.tr("The sound leg"), self.tr("The healthy norm")])
        self.profile.addItems([self.tr("Default"), self.tr("Published (the paper to the letter)")])
        self.apply_button = button(self.tr("Score again"), self._apply, "refresh")
        self.editor.changed.connect(lambda: self.apply_button.setEnabled(self.editor.is_consistent))

        restore = button(self.tr("Paper's weights"), lambda: self.editor.show_matrix(PUBLISHED_MATRIX))
        scale = self.tr(
            "How much more does the row matter than the column? 1 equally, 3 slightly, 5 clearly, 9 "
            "extremely."
        )
        weights = Card(
            label(self.tr("Weights of the total"), "heading"),
            label(scale, "muted", wrap=True),
            self.editor,
            STRETCH,
            row(self.keep_matrix, STRETCH, restore),
        )
        fields = form(
            (self.tr("Affected side"), self.affected),
            (self.tr("Compare curves with"), self.reference),
            (self.tr("Profile"), self.profile),
        )
        advice = self.tr(
            "Choose the norm when both legs are affected. The published profile is for research: "
            "by its phase rules healthy walkers score 0."
        )
        choices = Card(
            label(self.tr("Method"), "heading"),
            fields,
            label(advice, "muted", wrap=True),
            STRETCH,
            row(STRETCH, self.apply_button),
        )
        layout = row(weights, choices)
        layout.setContentsMargins(0, 8, 0, 0)
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.setLayout(layout)

    def show_options(self, options: Options) -> None:
        self.editor.show_matrix(options.matrix)
        self.keep_matrix.setChecked(False)
        self.affected.setCurrentIndex(list(Side).index(options.affected))
        self.reference.setCurrentIndex(list(Reference).index(options.reference))
        self.profile.setCurrentIndex(list(Profile).index(options.profile))

    def _apply(self) -> None:
        matrix, affected = self.editor.matrix(), list(Side)[self.affected.currentIndex()]
        reference, profile = (
            list(Reference)[self.reference.currentIndex()],
            list(Profile)[self.profile.currentIndex()],
        )
        self.applied.emit(
            lambda options: replace(
                options, matrix=matrix, affected=affected, reference=reference, profile=profile
            ),
            self.keep_matrix.isChecked(),
        )
