//! What a traversal asks of the encoder or the decoder.

use fearless_simd::Simd;

use super::arithmetic::Probability;
use super::clues::Clues;
use super::model::Topic;
use super::tree::Forest;

/// One decision, and where it stands.
#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub(super) topic: Topic,
    pub(super) forest: &'a Forest,
    pub(super) band: usize,
    pub(super) position: (usize, usize),
    /// Its context in the plain model.
    pub(super) context: usize,
}

/// The encoder, which knows every answer, or the decoder, which reads them.
pub(super) trait Side {
    /// Whether it has no use for the plain model's scores. Each sign then comes straight after its
    /// coefficient is found, rather than after the word.
    const HAS_OWN_MODEL: bool = false;

    /// Moves on to bit plane `plane`.
    fn enter_plane(&mut self, forest: &Forest, plane: u8);

    /// The answers on `topic` for a word of band `band`, if this side knows them.
    fn known(&self, topic: Topic, band: usize, word: usize) -> u64;

    /// Settles one decision, or gives `None` at the end of the stream.
    fn decide<S: Simd>(
        &mut self,
        simd: S,
        question: Question,
        probability: &mut Probability,
        known: bool,
    ) -> Option<bool>;

    /// Takes note of the `answers` that were yes.
    fn record(&mut self, topic: Topic, band: usize, word: usize, answers: u64);

    /// Shows a decision to the trainer: its table and context, and what its score was made from.
    #[inline(always)]
    fn observe<S: Simd>(
        &mut self,
        _context: [usize; 2],
        _clues: Option<(&Clues<S>, usize)>,
        _answer: bool,
    ) {
    }
}
