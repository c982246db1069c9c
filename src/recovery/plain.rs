//! Algorithm 1.1 of Averbuch and Zheludev: the Gerchberg–Papoulis iteration with clipping.

use rayon::prelude::*;

use super::received::Received;
use super::recover::{Estimate, Observer, RecoverOptions, Recovered};
use super::vector::{chunks, chunks_mut, clip};
use crate::simd::vectorised;
use crate::transform::{Expansion, Return};

pub(super) fn solve(received: &Received, options: &RecoverOptions, observe: Observer) -> Recovered {
    let planned = options.iterations.unwrap_or(RecoverOptions::PLAIN_ITERATIONS);

    let framelets = &received.framelets;
    let mut samples = framelets.stack(0, received.channels());
    let (mut coefficients, mut iteration) = (received.values.clone(), 0);
    loop {
        framelets.collapse(Return::Inverse, &mut coefficients, &mut samples);
        clip(&mut samples, &options.range);
        iteration += 1;
        let estimate = Estimate { planes: &samples, options, iteration, planned };
        if observe(&estimate).is_break() || iteration == planned {
            return Recovered::new(&samples, options, iteration, 0);
        }
        framelets.expand(&samples, &mut coefficients);
        put_back(&mut coefficients, received);
    }
}

fn put_back(coefficients: &mut Expansion, Received { values, arrived, .. }: &Received) {
    let known = values.iter().flatten().zip(arrived.iter().flatten());
    for (plane, (values, arrived)) in coefficients.iter_mut().flatten().zip(known) {
        chunks_mut(plane).zip(chunks(values)).zip(chunks(arrived)).for_each(|((c, y), t)| {
            vectorised!(_ => for ((c, y), t) in c.iter_mut().zip(y).zip(t) {
                *c = t * y + (1.0 - t) * *c;
            });
        });
    }
}
