//! Generates a history from a seed: a random sequence of steps, each with the results that the
//! reference model expects. The real service isn't involved.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::draw::Draw;
use super::openings::opening;
use super::rules::Model;
use super::situations::Situation;
use super::steps::Step;
use super::words::*;

/// A history has this many steps after which the access state is compared. The steps that only
/// meter are cheap, and come on top of these.
const STEPS: usize = 44;
/// The step that issues 100 passes is followed by only this many steps, because every later step
/// has to check all of those passes.
const STEPS_AFTER_A_HUNDRED_PASSES: usize = 5;
/// Only one generated history in this many has the step that issues 100 passes, as that step is
/// slow.
const HISTORIES_PER_HUNDRED_PASSES: u64 = 4;
/// This many random candidates are generated when looking for a step that reaches a rare situation.
const TRIES: usize = 100;
const SHARE_THAT_METERS: f64 = 0.45;

pub struct Entry {
    pub step: Step,
    pub answer: Answer,
    /// The access state after the step, unless the step only meters.
    pub view: Option<View>,
    pub checks: Vec<(GenieId, Subject)>,
    pub reached: BTreeSet<Situation>,
}

impl fmt::Display for Entry {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:?} -> {:?}", self.step, self.answer)?;
        if !self.reached.is_empty() {
            write!(out, "  {:?}", self.reached)?;
        }
        Ok(())
    }
}

pub fn history(seed: u64) -> Vec<Entry> {
    let mut author = Author {
        random: StdRng::seed_from_u64(seed),
        model: Model::default(),
        entries: Vec::new(),
        views: 0,
        times_reached: BTreeMap::new(),
    };
    for step in opening(seed) {
        author.add(step);
    }
    while author.views < STEPS {
        let is_time = seed.is_multiple_of(HISTORIES_PER_HUNDRED_PASSES)
            && author.views == STEPS - 1 - STEPS_AFTER_A_HUNDRED_PASSES;
        let hundred = is_time.then(|| author.a_hundred_passes()).flatten();
        let step = hundred.unwrap_or_else(|| author.next_step());
        author.add(step);
    }
    author.entries
}

struct Author {
    random: StdRng,
    model: Model,
    entries: Vec<Entry>,
    /// The number of entries that have a view.
    views: usize,
    times_reached: BTreeMap<Situation, usize>,
}

impl Author {
    fn add(&mut self, step: Step) {
        let answer = self.model.play(&step);
        assert!(!self.model.is_unspecified, "the rules leave {step:?} open");
        let reached = self.model.reached.clone();
        for &situation in &reached {
            *self.times_reached.entry(situation).or_default() += 1;
        }
        let view = (!step.only_meters()).then(|| self.model.view());
        self.views += usize::from(view.is_some());
        self.entries.push(Entry { step, answer, view, checks: self.model.checks(), reached });
    }

    /// Picks the next step of the history. Purely random steps would take thousands of tries to
    /// reach the rare situations, so this usually generates many candidates, and picks the
    /// candidate that reaches the situation that has been covered least so far.
    fn next_step(&mut self) -> Step {
        let tries = if self.random.random_bool(0.6) { TRIES } else { 1 };
        // Steps that meter compete only with each other, because they reach so many situations that
        // they would crowd out the rest.
        let meters = self.random.random_bool(SHARE_THAT_METERS);
        let candidates: Vec<_> = (0..tries).map(|_| self.candidate(meters)).collect();
        let times = |situation| self.times_reached.get(situation).copied().unwrap_or(0);
        let staleness = |it: usize| candidates[it].1.iter().map(times).min().unwrap_or(usize::MAX);
        candidates[(0..tries).min_by_key(|&it| staleness(it)).unwrap()].0.clone()
    }

    /// Generates a step whose answer the rules specify, with the situations that it would reach.
    fn candidate(&mut self, meters: bool) -> (Step, BTreeSet<Situation>) {
        loop {
            let step = self.draw().step(meters);
            if let Some(reached) = self.would_reach(&step) {
                return (step, reached);
            }
        }
    }

    fn a_hundred_passes(&mut self) -> Option<Step> {
        (0..TRIES).find_map(|_| {
            let visit = self.draw().visit().filter(|visit| visit.signed_in.is_some())?;
            let step = Step::RedeemAHundredTimes(visit);
            self.would_reach(&step)?
                .contains(&Situation::HundredNewerPassesEndAPass)
                .then_some(step)
        })
    }

    /// Returns the situations that `step` would reach, or `None` if the rules leave it open.
    fn would_reach(&self, step: &Step) -> Option<BTreeSet<Situation>> {
        let mut model = self.model.clone();
        model.play(step);
        (!model.is_unspecified).then_some(model.reached)
    }

    fn draw(&mut self) -> Draw<'_> {
        Draw { random: &mut self.random, model: &self.model }
    }
}
