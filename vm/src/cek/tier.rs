//! Where a faster machine can take over.

use crate::RunError;
use crate::closure::Round;
use crate::heap::Bits;
use crate::runtime::Runtime;

pub trait Tier {
    /// Gives the value of this round and adds its cost, or gives `None` and leaves it.
    fn take_over(
        &mut self,
        round: Round<'_>,
        runtime: &mut Runtime<'_, '_>,
    ) -> Result<Option<Bits>, RunError>;
}

/// The CEK machine alone.
impl Tier for () {
    #[inline]
    fn take_over(
        &mut self,
        _: Round<'_>,
        _: &mut Runtime<'_, '_>,
    ) -> Result<Option<Bits>, RunError> {
        Ok(None)
    }
}
