//! The things that go wrong, and their order.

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
    RestartPostgres,
    CrashPostgres,
    CutConnections,
    LoseCommitAnswers,
    Stall,
    /// Longer than a call may wait, so that abandoned statements arrive late.
    LongStall,
    PromoteStandby,
    /// These two are the large owner's rows, and should be felt by nobody else.
    LockGenie,
    LockLink,
}

/// Each kind, with its weight in the draw. The slow ones are rare.
pub const KINDS: [(Fault, usize); 10] = [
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

/// Every kind once, as far as `count` allows, and the rest by weight.
pub fn schedule(dice: &mut StdRng, count: usize) -> Vec<Fault> {
    let urn: Vec<_> = KINDS.iter().flat_map(|&(fault, weight)| vec![fault; weight]).collect();
    let drawn = std::iter::repeat_with(|| urn[dice.random_range(0..urn.len())]);
    let mut faults: Vec<_> =
        KINDS.map(|kind| kind.0).into_iter().chain(drawn).take(count).collect();
    faults.shuffle(dice);
    faults
}

impl Fault {
    /// Returns once the cause is gone. A lock gives the ticks during which it was held.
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
                // So that the primary dies with commits that the standby never gets.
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

/// Waits for losses, so that the run fails if the proxy no longer recognises commits.
fn lose_answers(proxy: &Proxy, flow: Flow, time: Duration) {
    let goal = proxy.lost_answers() + FEWEST_LOST_ANSWERS;
    proxy.set(flow);
    sleep(time);
    eventually("answers to be lost", || (proxy.lost_answers() >= goal).then_some(()));
    proxy.set(Flow::Open);
}
