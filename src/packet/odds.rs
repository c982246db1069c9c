//! How many packets are likely to arrive.

use crate::channel::Probability;

/// The weight of the stated loss in a plan. The rest is spread over all losses, since aiming at
/// one alone leaves a cliff just past it.
const TRUST: f64 = 0.7;

/// How far the loss is taken to vary from one picture to the next, through fading and bursts. The
/// variance of a rate p is about this times p·(1 − p), so 30% stands for 30 ± 2.5%.
const FADING: f64 = 0.003;

/// The chance of each number of arrivals, from none to all, if each packet is lost by itself.
pub(super) fn arrivals(packets: usize, loss: Probability) -> Vec<f64> {
    beta_binomial(packets, loss, 0.0)
}

/// For each number of packets from none to all, the weight that a plan gives to at least so many
/// arriving.
pub(super) fn survival(packets: usize, loss: Probability) -> Vec<f64> {
    let mut weights = beta_binomial(packets, loss, FADING);
    let mut sum = 0.0;
    for weight in weights.iter_mut().rev() {
        sum += TRUST * *weight + (1.0 - TRUST) / (packets + 1) as f64;
        *weight = sum;
    }
    weights
}

fn beta_binomial(packets: usize, loss: Probability, spread: f64) -> Vec<f64> {
    let (loss, all) = (loss.get().clamp(1e-12, 1.0 - 1e-12), packets as f64);
    let mut logs = vec![0.0; packets + 1];
    for arrived in 1..=packets {
        let (before, lost) = ((arrived - 1) as f64, (packets - arrived) as f64);
        let odds = (1.0 - loss + before * spread) / (loss + lost * spread);
        logs[arrived] = logs[arrived - 1] + libm::log(odds * (all - before) / (before + 1.0));
    }
    let top = logs.iter().copied().fold(0.0, f64::max);
    let weights: Vec<_> = logs.iter().map(|log| libm::exp(log - top)).collect();
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}
