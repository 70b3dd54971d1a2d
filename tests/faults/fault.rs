//! The faults that the test injects, and the order in which it injects them.

use std::ops::Range;
use std::thread::sleep;
use std::time::Duration;

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;

use crate::deployment::Deployment;
use crate::large::{Large, Row};
use crate::proxy::{Flow, Proxy};
use crate::support::eventually;

const FEWEST_LOST_ANSWERS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    KillInstance,
    KillGuard,
    RestartPostgres,
    CrashPostgres,
    CutConnections,
    LoseCommitAnswers,
    Stall,
    /// The database stalls for longer than a call's timeout, so abandoned statements arrive late.
    LongStall,
    PromoteStandby,
    /// `LockGenie` and `LockLink` each lock one of the large owner's database rows, which must not
    /// affect any other owner.
    LockGenie,
    LockLink,
}

/// Each kind of fault, with its weight in the random draw. The slow ones are drawn rarely.
pub const KINDS: [(Fault, usize); 11] = [
    (Fault::KillGuard, 2),
    (Fault::LockGenie, 1),
    (Fault::LockLink, 1),
    (Fault::KillInstance, 5),
    (Fault::RestartPostgres, 2),
    (Fault::CrashPostgres, 3),
    (Fault::CutConnections, 4),
    (Fault::LoseCommitAnswers, 4),
    (Fault::Stall, 3),
    (Fault::LongStall, 1),
    (Fault::PromoteStandby, 2),
];

/// Picks `count` faults: one of every kind, as far as `count` allows, and the rest by weight.
pub fn schedule(dice: &mut StdRng, count: usize) -> Vec<Fault> {
    let urn: Vec<_> = KINDS.iter().flat_map(|&(fault, weight)| vec![fault; weight]).collect();
    let drawn = std::iter::repeat_with(|| urn[dice.random_range(0..urn.len())]);
    let mut faults: Vec<_> =
        KINDS.map(|kind| kind.0).into_iter().chain(drawn).take(count).collect();
    faults.shuffle(dice);
    faults
}

impl Fault {
    /// Injects the fault, and returns when it is over. If the fault is a row lock, returns the span
    /// of logical time during which the lock was held.
    pub fn inflict(
        self,
        deployment: &mut Deployment,
        large: &Large,
        dice: &mut StdRng,
    ) -> Option<Range<u64>> {
        let moment = Duration::from_millis(dice.random_range(200..600));
        let disturb = |flow, time| {
            deployment.proxy.set(flow);
            sleep(time);
            deployment.proxy.set(Flow::Open);
        };
        match self {
            Self::KillInstance => deployment.replace_instance(dice.random_range(0..2)),
            Self::KillGuard => deployment.replace_guard(),
            Self::RestartPostgres => assert!(deployment.primary.control("restart")),
            Self::CrashPostgres => {
                deployment.primary.crash();
                assert!(deployment.primary.control("start"));
            }
            Self::CutConnections => {
                for _ in 0..4 {
                    deployment.proxy.cut();
                    sleep(moment / 4);
                }
            }
            Self::LoseCommitAnswers => {
                lose_answers(&deployment.proxy, Flow::LosingCommitAnswers, moment);
                lose_answers(&deployment.proxy, Flow::LosingAutocommitAnswers, moment);
            }
            Self::Stall => disturb(Flow::Stalled, moment),
            Self::LongStall => disturb(Flow::Stalled, Duration::from_secs(6)),
            Self::PromoteStandby => {
                // Replication is stalled first, so that the primary dies with commits that the
                // standby lacks.
                deployment.replication.set(Flow::Stalled);
                sleep(moment);
                deployment.fail_over();
            }
            Self::LockGenie => return Some(large.hold(Row::Genie, &deployment.app.db, dice)),
            Self::LockLink => return Some(large.hold(Row::Link, &deployment.app.db, dice)),
        }
        None
    }
}

/// Makes the proxy drop Postgres's responses to commits for at least `time`, and until enough have
/// been dropped. The wait times out and fails the test if the proxy can't detect commits.
fn lose_answers(proxy: &Proxy, flow: Flow, time: Duration) {
    let goal = proxy.lost_answers() + FEWEST_LOST_ANSWERS;
    proxy.set(flow);
    sleep(time);
    eventually("answers to be lost", || (proxy.lost_answers() >= goal).then_some(()));
    proxy.set(Flow::Open);
}
