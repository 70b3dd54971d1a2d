//! The things that go wrong, and their order.

use std::thread::sleep;
use std::time::Duration;

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;

use crate::deployment::Deployment;
use crate::proxy::Flow;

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
}

/// Each kind, with its weight in the draw. The slow ones are rare.
pub const KINDS: [(Fault, usize); 8] = [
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
    /// Returns once the cause is gone.
    pub fn inflict(self, deployment: &mut Deployment, dice: &mut StdRng) {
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
            Self::LoseCommitAnswers => disturb(Flow::LosingCommitAnswers, moment),
            Self::Stall => disturb(Flow::Stalled, moment),
            Self::LongStall => disturb(Flow::Stalled, Duration::from_secs(6)),
            Self::PromoteStandby => {
                // So that the primary dies with commits that the standby never gets.
                deployment.replication.set(Flow::Stalled);
                sleep(moment);
                deployment.fail_over();
            }
        }
    }
}
