//! Ternary subdivision with splines: refining sequences, enlarging pictures, and proving how smooth
//! the limit is.

mod mask;
mod refine;
mod scheme;
mod zoom;

pub use mask::{Mask, Smoothness};
pub use refine::{Ends, Form, RefineOptions, refine};
pub use scheme::Scheme;
pub use zoom::{ZoomOptions, zoom};
