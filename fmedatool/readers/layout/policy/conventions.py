"""The habits in which FMEDAs differ, as far as their own results or a setting show them."""

from dataclasses import replace

from fmedatool.model.project import Proof
from fmedatool.model.rule import Rule
from fmedatool.readers.grids.cell_text import figure_in
from fmedatool.readers.layout.detectors.arithmetic import Recomputation
from fmedatool.readers.layout.detectors.parts import named_runs
from fmedatool.readers.layout.layout import Conventions, Said
from fmedatool.readers.layout.meanings import DIRECT_RESULTS
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option, ViewDraft
from fmedatool.readers.layout.policy.proof import roles_of

LATENT_CONVENTION = Rule(
    "latent-convention",
    summary="The sheet's results count covered faults as detected or safe, and none as latent.",
    why="That is followed. It claims 100 % latent coverage for every mechanism, which needs a "
    "reason.",
    file="parts.csv",
    bad='Multi-point,Residual FIT,Latent FIT\n"T1, T2",5,2,yes,short,50%,x,SM1,99%,,0.05,0',
    good='Multi-point,Residual FIT,Type\n"T1, T2",5,2,yes,short,50%,x,SM1,99%,x,0.05,',
)
NO_LATENT_DATA = Rule(
    "no-latent-data",
    summary="The sheet claims coverage, but says nothing of latent faults.",
    why="All that is covered then counts as latent. The setting conventions.covered_faults "
    "says otherwise.",
    file="parts.csv",
    bad="Coverage,Reviewed,",
    good="Coverage,Multi-point,",
)
FLAGS_FROM_RESULTS = Rule(
    "flags-from-results",
    summary="No column says which modes violate the goal, so a stated result of zero makes a "
    "mode safe.",
    why="A zero that was typed by mistake would do the same. Check the rows, or add a column "
    "of flags.",
    file="parts.csv",
    bad="Distribution,Reviewed,",
    good="Distribution,Violates,",
)

_LATENT_DATA = ("multi_point", "latent_coverage", "latent_mechanism", "latent")


def settle_conventions(draft: Draft, view: ViewDraft) -> None:
    if view.is_quantitative:
        _Habits(draft, view).settle()


class _Habits:
    def __init__(self, draft: Draft, view: ViewDraft) -> None:
        self._draft = draft
        self._view = view
        self._given = draft.own.conventions
        self._content = draft.content
        self._sums = Recomputation(draft.content, roles_of(draft, view))
        modes = set(draft.rows.modes)
        self._rows = [n for n, row in enumerate(draft.content.sample) if row in modes]
        self._coverage = self._sums.share("coverage", 0.0)
        stated = self._sums.stated_direct[0]
        self._covered = [n for n in self._rows if self._coverage[n] and stated[n]]

    def settle(self) -> None:
        view = self._view
        has_flags = "violates" in view.flags or bool(view.having("violating_share"))
        if not has_flags and self._has_only_results():
            view.conventions = Conventions(results_give_shares=True)
            return
        by_results = view.proof is not None and not has_flags
        one_coverage = view.has_one_coverage and any(
            self._sums.stated_latent[0][n] for n in self._covered
        )
        view.conventions = conventions = Conventions(
            results_give_violates=by_results,
            results_give_multi_point="multi_point" not in view.flags and view.is_latent_proved,
            zero_result_is_harmless=by_results and self._zero_result_is_harmless(),
            covered_are_multi_point=self._covered_are_multi_point(),
            coverage_follows_class=not one_coverage
            and (view.has_one_coverage or bool(view.having("fault_class")))
            and not view.having("latent_coverage"),
            zero_latent_coverage_is_safe=self._zero_latent_coverage_is_safe(),
            unrelated_overrules_flags=self._unrelated_overrules_flags(),
            unrelated_modes_are_safe=self._unrelated_modes_are_safe(),
            is_share_of_whole=view.is_share_of_whole,
        )
        view.has_one_coverage = one_coverage
        view.conventions = replace(conventions, covered_are_detected=self._covered_are_detected())
        self._mention_idle_mechanisms()
        if not has_flags and not by_results and not view.having("effect"):
            self._draft.remark("no column says which modes violate the goal, so all are taken to")

    def _mention_idle_mechanisms(self) -> None:
        draft, view = self._draft, self._view
        named = [column for column in view.having("mechanism") if self._content[column].filled]
        if named and not view.having("coverage", "fault_class", *DIRECT_RESULTS):
            draft.mention(
                named[0],
                "names mechanisms, but no column gives their coverage, so they get no credit. Add "
                "one: a mechanism list only limits what rows claim.",
            )

    def _has_only_results(self) -> bool:
        draft, view, sums = self._draft, self._view, self._sums
        results = view.having(*DIRECT_RESULTS)
        is_whole_rate = (
            view.proof is not None and not sums.missed and not any(sums.stated_latent[0])
        )
        if not results or view.having("coverage", "latent_coverage") or is_whole_rate:
            return False
        message = (
            "The sheet gives results, but no flags or coverages. They are taken as stated, and "
            "cannot be checked. Add the coverages that lead to them."
        )
        draft.notice(FLAGS_FROM_RESULTS, draft.at(results[0]), message, draft.table.name)
        return True

    def _covered_are_detected(self) -> bool:
        draft, view = self._draft, self._view
        if "covered_faults" in self._given:
            return self._given["covered_faults"] == "detected"
        column = view.first("coverage")
        if column is None or view.transient or not any(self._coverage):
            return False
        subject, source = draft.table.grid.name, draft.at(column)
        if view.proof is not None and self._covered and self._results_count_them_as_detected():
            message = (
                "The sheet's results count the faults that a mechanism covers as detected or safe, "
                "and none of them as latent. That is followed. It is a claim of 100 % latent "
                "coverage, for which an assessor will want the reason."
            )
            draft.notice(LATENT_CONVENTION, source, message, subject)
            return True
        has_latent_data = any(self._content[c].filled for c in view.having(*_LATENT_DATA))
        is_said = has_latent_data or view.having("multi_point") or self._is_marked_latent(column)
        said = self._said("violates")
        if not is_said and any(self._coverage[n] and said[n] is not Said.NO for n in self._rows):
            message = (
                "The sheet does not say whether the faults that its mechanisms cover stay latent, "
                "so they count as latent. If those faults are reported to the driver, set "
                'conventions.covered_faults = "detected" for it under [sheets] in fmeda.toml.'
            )
            draft.notice(NO_LATENT_DATA, source, message, subject)
        return False

    def _results_count_them_as_detected(self) -> bool:
        view, sums = self._view, self._sums
        claims = sums.share("latent_coverage", 0.0) if view.having("latent_coverage") else None
        said = self._said("multi_point")
        if any((claims and claims[n]) or said[n] is Said.YES for n in self._covered):
            return False
        if (column := view.first("latent")) is not None and self._content[column].filled:
            return not any(sums.stated_latent[0][n] for n in self._covered)
        called = [c for c, own in view.columns.items() if {"detected", "rate"} <= own.concepts]
        for column in (*view.having("detected", "safe_rate"), *called):
            stated, slack = self._content.numbers(column), self._content.tolerances(column)
            own = [(figure or 0.0) * (n in self._covered) for n, figure in enumerate(stated)]
            rest = [rate - direct for rate, direct in zip(sums.rates, sums.direct, strict=True)]
            tally = sums.tally(own, slack, [sums.left, rest])
            if Proof(tally.reproduced, len(self._covered)).is_proved and not claims:
                return True
        return False

    def _covered_are_multi_point(self) -> bool:
        said, latent = self._said("multi_point"), self._sums.stated_latent[0]
        denied = [n for n in self._covered if said[n] is Said.NO and self._sums.latent[n]]
        return (
            self._view.is_latent_proved
            and Proof(sum(bool(latent[n]) for n in denied), len(denied)).is_proved
        )

    def _zero_result_is_harmless(self) -> bool:
        """With no flags, a zero that was typed by mistake would make its row safe."""
        if "zero_result" in self._given:
            return self._given["zero_result"] == "harmless"
        draft, sums, grid = self._draft, self._sums, self._draft.table.grid
        columns, (stated, slack) = self._view.having(*DIRECT_RESULTS), sums.stated_direct
        has_formulas = any(draft.evidence.formulas.text(column) for column in columns)
        for n in self._rows:
            row = self._content.sample[n]
            is_due = sums.direct[n] * sums.direct_tally.unit > slack[n]
            if stated[n] or sums.stated_latent[0][n] or not is_due:
                continue
            is_computed = any(grid.formula(row, column) for column in columns)
            is_blank = all(grid.value(row, column) is None for column in columns)
            if not is_computed and (has_formulas or is_blank or self._coverage[n]):
                options = [
                    Option(
                        "They cannot violate the goal", {"conventions": {"zero_result": "harmless"}}
                    ),
                    Option("Their result is missing", {"conventions": {"zero_result": "mistake"}}),
                ]
                text = (
                    "Why do some modes state no single-point rate? No flag says that they are safe."
                )
                raise Doubt(text, grid.source(row, columns[0]), options, is_about_header=False)
        return True

    def _zero_latent_coverage_is_safe(self) -> bool:
        """Where every row has a latent coverage, a 0 may be mere filling."""
        draft, view = self._draft, self._view
        column = view.first("latent_coverage")
        if "zero_latent_coverage" in self._given:
            return self._given["zero_latent_coverage"] == "safe"
        if column is None or "multi_point" in view.flags or view.is_latent_proved:
            return False
        if not self._content[column].blanks and 0 in self._content[column].numbers.values():
            options = [
                Option(label, {"conventions": {"zero_latent_coverage": choice}})
                for label, choice in (("It is safe", "safe"), ("It is latent in full", "latent"))
            ]
            text = f"What is a mode that violates nothing, with 0 in {draft.called(column)}?"
            raise Doubt(text, draft.at(column), options)
        return False

    def _unrelated_overrules_flags(self) -> bool:
        """A part that is switched off keeps the figures that its vendor gave it."""
        related, violates = self._said("related"), self._said("violates")
        off = [n for n in self._rows if related[n] is Said.NO and violates[n] is Said.YES]
        stated = self._sums.stated_direct[0]
        is_shown = self._view.proof is not None and not any(stated[n] for n in off)
        is_found = (
            "related" in self._view.flags
            and self._view.flags["related"].column in self._view.learned
        )
        by_share = bool(self._view.having("violating_share")) and "violates" not in self._view.flags
        return by_share or (is_shown and (is_found or self._is_switch()))

    def _is_switch(self) -> bool:
        """Whether the results' own formulas test the flag; with values alone, whether it shows."""
        flag, formulas = self._view.flags.get("related"), self._draft.evidence.formulas
        used = formulas.behind(self._view.having(*DIRECT_RESULTS))
        return flag is not None and (flag.column in used or not used)

    def _unrelated_modes_are_safe(self) -> bool:
        """As the only flag, and mode by mode, "safety related" may be meant as "dangerous"."""
        draft, view = self._draft, self._view
        if "unrelated_modes" in self._given:
            return self._given["unrelated_modes"] == "safe"
        flag, blocks = view.flags.get("related"), view.having("block")
        if flag is None or not blocks or "violates" in view.flags or view.having("violating_share"):
            return False
        for run in named_runs(self._content, blocks):
            said = [
                flag.says.get(value)
                for value in draft.table.column(flag.column, run)
                if value is not None
            ]
            if Said.YES in said and Said.NO in said:
                options = [
                    Option(
                        "It is safe, and counts in the total",
                        {"conventions": {"unrelated_modes": "safe"}},
                    ),
                    Option(
                        "It is left out of the total",
                        {"conventions": {"unrelated_modes": "left out"}},
                    ),
                ]
                text = (
                    f"{draft.called(flag.column)} differs within a part. What is a mode with a no?"
                )
                raise Doubt(text, draft.at(flag.column), options)
        return False

    def _is_marked_latent(self, column: int) -> bool:
        figures = (figure_in(v) for v in self._content[column].values if isinstance(v, str))
        wording = self._draft.evidence.vocabulary.wording
        return any(own and "latent" in wording(own.remark).concepts for own in figures)

    def _said(self, meaning: str) -> list[Said | None]:
        flag = self._view.flags.get(meaning)
        if flag is None:
            return [None] * len(self._content.sample)
        leader = self._view.first("block") if meaning == "related" else None
        return [flag.says.get(value) for value in self._content.values(flag.column, leader)]
