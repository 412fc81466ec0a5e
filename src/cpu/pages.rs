//! Large arrays of lines, on huge pages where the system has them.

use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

use super::simd::Line;
use crate::resources::require_memory;
use crate::{Error, Result};

const HUGE_PAGE: usize = 2 << 20;

/// Zeroed lines. Engines jump about in these, and with 4 KiB pages most jumps would miss the TLB.
pub struct Lines {
    map: MmapMut,
    bytes: std::ops::Range<usize>,
}

impl Lines {
    /// `what` names the array in the error if it does not fit.
    pub fn new(what: &str, count: usize) -> Result<Self> {
        let size = count.saturating_mul(size_of::<Line>());
        require_memory(what, size as u64)?;
        // Huge pages need aligned addresses. A small array is not worth clearing a whole one for.
        let slack = if size >= HUGE_PAGE / 8 {
            2 * HUGE_PAGE
        } else {
            1
        };
        let map = MmapMut::map_anon(size + slack).map_err(|cause| Error::Io {
            action: format!("allocate {size} bytes for {what}"),
            cause,
        })?;
        let start = if slack > 1 {
            map.as_ptr().align_offset(HUGE_PAGE)
        } else {
            0
        };
        #[cfg(target_os = "linux")]
        if slack > 1 {
            // Only a hint: small pages are slower, not wrong.
            let span = size.next_multiple_of(HUGE_PAGE);
            let _ = map.advise_range(memmap2::Advice::HugePage, start, span);
        }
        let bytes = start..start + size;
        Ok(Self { map, bytes })
    }
}

impl Deref for Lines {
    type Target = [Line];

    fn deref(&self) -> &[Line] {
        bytemuck::cast_slice(&self.map[self.bytes.clone()])
    }
}

impl DerefMut for Lines {
    fn deref_mut(&mut self) -> &mut [Line] {
        bytemuck::cast_slice_mut(&mut self.map[self.bytes.clone()])
    }
}
