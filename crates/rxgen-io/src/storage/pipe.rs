//! A pipe or a device, read by a thread of its own, so that an interrupt need not wait for its writer.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::Path;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use crate::interrupt;
use crate::journal::Journal;

/// All that a pipe holds, on Linux.
const BLOCK_BYTES: usize = 1 << 16;
const QUEUED_BLOCKS: usize = 4;
/// After an interrupt: the queue, the block in the thread's hands, and the one in the pipe.
const LAST_BLOCKS: usize = QUEUED_BLOCKS + 2;
/// How soon an interrupt is noticed.
const PATIENCE: Duration = Duration::from_millis(50);

type Block = io::Result<Vec<u8>>;

pub(super) struct Pipe {
    blocks: Receiver<Block>,
    current: Cursor<Vec<u8>>,
    /// Counts down once there is an interrupt.
    blocks_left: usize,
    journal: Journal,
}

impl Pipe {
    /// `-` is standard input. The first read reports a failure to open it.
    pub fn open(path: &Path, journal: &Journal) -> Self {
        interrupt::note_pipe();
        let ((queue, blocks), path) = (sync_channel(QUEUED_BLOCKS), path.to_owned());
        std::thread::spawn(move || forward(&path, &queue).or_else(|error| queue.send(Err(error))));
        Self {
            blocks,
            current: Cursor::default(),
            blocks_left: LAST_BLOCKS,
            journal: journal.clone(),
        }
    }

    /// Empty at the end.
    fn next_block(&mut self) -> Block {
        while self.blocks_left > 0 {
            let is_ending = interrupt::is_requested();
            self.blocks_left -= usize::from(is_ending);
            match self.blocks.recv_timeout(PATIENCE) {
                Ok(block) => return block,
                Err(RecvTimeoutError::Timeout) if !is_ending => {}
                Err(_) => self.blocks_left = 0,
            }
        }
        Ok(Vec::new())
    }
}

fn forward(path: &Path, queue: &SyncSender<Block>) -> io::Result<()> {
    let mut source: Box<dyn Read> =
        if path.as_os_str() == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut block = vec![0; BLOCK_BYTES];
    loop {
        match source.read(&mut block) {
            Ok(0) => return Ok(()),
            Ok(count) if queue.send(Ok(block[..count].to_vec())).is_err() => return Ok(()),
            Err(error) if error.kind() != ErrorKind::Interrupted => return Err(error),
            _ => {}
        }
    }
}

impl Read for Pipe {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 {
            let start = Instant::now();
            self.current = Cursor::new(self.next_block()?);
            self.journal.add_wait(start.elapsed());
        }
        self.current.read(bytes)
    }
}
