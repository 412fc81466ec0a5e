//! What a reader of a report must know before trusting its score.

use super::build::NO_MAKEFILE;
use super::{Judge, score};
use crate::executor::Layer;
use crate::part::Part;
use crate::report::{CaseResult, Verdict, mixed_machines};

impl Judge<'_> {
    pub(super) fn notes(&self, results: &[CaseResult], build_log: &str) -> Vec<String> {
        let mut notes = Vec::new();
        if results
            .iter()
            .any(|case| case.verdict == Verdict::InternalError)
        {
            notes.push(
                "The judge failed on some cases. They cost no points, so the score is provisional."
                    .into(),
            );
        }
        if build_log.starts_with(NO_MAKEFILE) {
            notes.push(NO_MAKEFILE.trim_end().into());
        }
        let is_scored = |ladder: bool| self.part == Part::Hw3b || !ladder;
        let scored = self
            .suite
            .cases(self.part)
            .filter(|case| is_scored(case.ladder))
            .count();
        let judged = results.iter().filter(|case| is_scored(case.ladder)).count();
        if judged < scored {
            notes.push(format!(
                "The score covers only {judged} of the suite's {scored} cases; the others cost nothing."
            ));
        }
        let has_ladder = self.suite.cases(self.part).any(|case| case.ladder);
        let by_default = self.part == Part::Hw3a && self.options.ladder.is_none();
        if by_default && has_ladder && !results.iter().any(|case| case.ladder) {
            notes.push(
                "The ladder earns hw3a no points and was left out; `--ladder climb` runs it."
                    .into(),
            );
        }
        let (points, penalty) = score::points_and_penalty(&self.suite.rules, self.part);
        let cases: Vec<_> = results.iter().filter(|case| !case.ladder).collect();
        let floor = points - penalty * cases.len() as f64;
        if judged == scored && floor > 0.0 && cases.iter().any(|case| case.verdict.is_failure()) {
            notes.push(format!(
                "The suite has so few cases that failing them all still earns {floor} points."
            ));
        }
        if let Some(seconds) = self.options.time_limit {
            notes.push(format!(
                "Every time limit was set to {seconds} s, in place of the suite's."
            ));
        }
        let ran = self
            .cases
            .iter()
            .zip(results)
            .filter(|(_, result)| result.time_limit.is_some());
        let extrapolated = ran
            .filter(|(case, _)| self.extrapolates_t_seq(case))
            .count();
        if extrapolated > 0 {
            let from = super::t_seq::CALIBRATION_VERTICES;
            notes.push(format!(
                "T_seq was extrapolated, as V^3 from V = {from}, for {extrapolated} of the cases."
            ));
        }
        notes.extend(mixed_machines(results).map(|mixed| format!("The cases {mixed}.")));
        if !self.probe.layers.iter().any(|layer| layer.isolates_files()) {
            notes.push(
                "Files were not isolated: the program could read the answers. See `judge doctor`."
                    .into(),
            );
        } else if !self.probe.layers.contains(&Layer::Namespaces) && results.iter().any(broke_down)
        {
            notes.push(
                "This host has no namespaces, so /tmp and tmpfile() are closed to programs; $TMPDIR is open.".into(),
            );
        }
        notes
    }
}

fn broke_down(case: &CaseResult) -> bool {
    matches!(case.verdict, Verdict::RuntimeError | Verdict::CompileError)
}
