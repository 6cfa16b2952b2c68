//! The objects of a long list in a result, turned to text as the list grows.
//!
//! A small object takes several times as much memory as its text. So a mapping of each item of a
//! large body would otherwise hold as much again as the parsed body.

use std::ops::Range;
use std::sync::Arc;

use super::Json;
use crate::expression::{Budget, Fault};

/// The text of an object that is not empty, in a buffer that it shares with its neighbours.
#[derive(Clone, PartialEq)]
pub(crate) struct Written {
    buffer: Arc<Vec<u8>>,
    place: Range<u32>,
}

impl Written {
    pub fn text(&self) -> &[u8] {
        &self.buffer[self.place.start as usize..self.place.end as usize]
    }

    /// Writes the latest objects of `list`, each time that it has grown by a batch. The caller
    /// vouches that the list goes into the result unread.
    #[inline]
    pub fn compact(list: &mut [Json<'_>], budget: &Budget) -> Result<(), Fault> {
        let is_due = list.len().is_multiple_of(BATCH) && budget.is_result_text();
        match list.last_chunk_mut() {
            Some(batch) if is_due => Self::write_batch(batch, budget),
            _ => Ok(()),
        }
    }

    fn write_batch(batch: &mut [Json<'_>; BATCH], budget: &Budget) -> Result<(), Fault> {
        budget.time_left()?;
        let (mut buffer, mut places) = (Vec::new(), Vec::new());
        for (index, item) in batch.iter().enumerate() {
            // An object of the input takes no memory of its own, and a long string is shared.
            let is_new =
                matches!(item, Json::Object(it) if Arc::strong_count(it) == 1 && !it.is_empty());
            let start = buffer.len() as u32;
            if is_new
                && item.size_within(MAX_OBJECT_BYTES).is_ok()
                && item.write(&mut buffer, item.footprint().min(MAX_OBJECT_BYTES)).is_ok()
            {
                places.push((index, start..buffer.len() as u32));
            }
        }
        buffer.shrink_to_fit();
        let buffer = Arc::new(buffer);
        for (index, place) in places {
            batch[index] = Json::Written(Self { buffer: buffer.clone(), place });
        }
        Ok(())
    }
}

const BATCH: usize = 256;
const MAX_OBJECT_BYTES: usize = 2 << 10;
