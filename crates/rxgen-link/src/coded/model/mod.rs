//! The models of the coded deframers.

mod block;
mod convolved;

use self::block::BlockReader;
use self::convolved::ConvolvedReader;
use super::format::CodedFormat;
use crate::ccsds::CcsdsReader;
use crate::reader::Reader;

impl CodedFormat {
    pub fn reader<H: Send + 'static>(self) -> Box<dyn Reader<H>> {
        let inner: Box<dyn Reader<H>> = match self.block() {
            Ok(block) => Box::new(BlockReader::new(block, self.convention().is_some())),
            Err(format) => Box::new(CcsdsReader::new(format)),
        };
        match self.convention() {
            Some(convention) => Box::new(ConvolvedReader::new(self, convention, inner)),
            None => inner,
        }
    }
}
