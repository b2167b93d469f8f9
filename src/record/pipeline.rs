//! Runs work over the blocks of an extract on several threads, and hands the results on in input order.
//!
//! A worker reads a chunk, waits its turn to frame it, and works on it. Only the framing is serial. The calling thread
//! takes the results, and returns each slot when it is done with it; the number of slots bounds the memory.

use std::collections::BTreeMap;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::Framing;
use super::block::Block;
use super::extract::{Extract, Region, Source};
use super::framer::Framer;
use crate::error::{Error, Result};

/// With its output, a chunk stays in a core's own cache.
pub(crate) const CHUNK: usize = 256 << 10;
/// More would pass the stated memory use, and one writer cannot keep up with them.
const MOST_THREADS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Continue,
    Stop,
}

/// How a job wants its input.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) chunk: usize,
    pub(crate) most_threads: usize,
    /// Results that may wait for an earlier one, beyond one for each thread.
    pub(crate) spare_slots: usize,
    /// A stream may be cut between any two characters.
    pub(crate) cuts_streams: bool,
}

impl Default for Plan {
    fn default() -> Self {
        Self { chunk: CHUNK, most_threads: MOST_THREADS, spare_slots: 4, cuts_streams: false }
    }
}

#[derive(Default)]
struct Slot<O> {
    block: Block,
    output: O,
    /// The work stopped here. What it had put in `output` by then still counts.
    failure: Option<Error>,
}

impl Extract<'_> {
    /// Each thread makes a worker, which turns blocks into outputs. `take` gets those in order, and may add warnings.
    /// Returns all of the warnings.
    pub(crate) fn run<O, W>(
        self,
        plan: Plan,
        new_worker: impl Fn() -> W + Sync,
        mut take: impl FnMut(&Block, &mut O, &mut Vec<String>) -> Result<Flow>,
    ) -> Result<Vec<String>>
    where
        O: Default + Send,
        W: FnMut(&Block, &mut O) -> Result<()>,
    {
        let mut framer = self.framer()?;
        if plan.cuts_streams && framer.framing == Some(Framing::Stream) {
            framer.framing = Some(Framing::Pieces);
        }
        let threads = self.thread_count(plan);
        let Self { mut source, name, mut observers, .. } = self;
        let mut finish = |slot: &mut Slot<O>| {
            let mut warnings = std::mem::take(&mut slot.block.warnings);
            let flow = take(&slot.block, &mut slot.output, &mut warnings);
            slot.block.warnings = warnings;
            observers.notify(&name, &mut slot.block);
            match (flow?, slot.failure.take().or(slot.block.fault.take())) {
                (Flow::Continue, Some(error)) => Err(error.in_file(&name)),
                (Flow::Continue, None) if !slot.block.is_last => Ok(Flow::Continue),
                _ => Ok(Flow::Stop),
            }
        };
        // Whatever names a record is about the input, even if it arose in writing.
        let finish = |slot: &mut Slot<O>| {
            finish(slot).map_err(|error: Error| if error.record().is_some() { error.in_file(&name) } else { error })
        };
        if threads == 1 {
            run_here(&mut source, framer, plan.chunk, new_worker(), finish)?;
        } else {
            run_on_threads(source, framer, (threads, plan), new_worker, finish)?;
        }
        Ok(observers.warnings)
    }

    fn thread_count(&self, plan: Plan) -> usize {
        let chunks = self.size().map_or(usize::MAX, |size| (size / plan.chunk as u64) as usize + 1);
        match self.threads {
            _ if chunks == 1 => 1,
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        }
        .min(plan.most_threads)
        .min(chunks)
    }

    pub(crate) fn is_stream(&self) -> bool {
        matches!(self.source, Source::Stream(_))
    }
}

fn run_here<O: Default>(
    source: &mut Source<'_>,
    mut framer: Framer,
    chunk: usize,
    mut work: impl FnMut(&Block, &mut O) -> Result<()>,
    mut finish: impl FnMut(&mut Slot<O>) -> Result<Flow>,
) -> Result<()> {
    let mut slot = Slot::default();
    for index in 0.. {
        source.read(index, chunk, &mut slot.block);
        framer.frame(&mut slot.block);
        slot.failure = work(&slot.block, &mut slot.output).err();
        if finish(&mut slot)? == Flow::Stop {
            break;
        }
    }
    Ok(())
}

struct Shared<'a, O> {
    /// A regular file is read outside the lock, and a stream within it.
    region: Option<Region>,
    supply: Mutex<Supply<'a, O>>,
    turn: Mutex<Turn>,
    turn_passed: Condvar,
    chunk: usize,
}

struct Supply<'a, O> {
    stream: Option<Source<'a>>,
    free: Receiver<Slot<O>>,
    next_index: u64,
    has_ended: bool,
}

struct Turn {
    framer: Framer,
    index: u64,
}

fn run_on_threads<O: Default + Send, W: FnMut(&Block, &mut O) -> Result<()>>(
    source: Source<'_>,
    framer: Framer,
    (threads, plan): (usize, Plan),
    new_worker: impl Fn() -> W + Sync,
    mut finish: impl FnMut(&mut Slot<O>) -> Result<Flow>,
) -> Result<()> {
    let (region, stream) = match source {
        Source::File(region) => (Some(region), None),
        stream => (None, Some(stream)),
    };
    let ((give_back, free), (deliver, delivered)) = (channel(), channel());
    (0..threads + plan.spare_slots).for_each(|_| _ = give_back.send(Slot::default()));
    let supply = Mutex::new(Supply { stream, free, next_index: 0, has_ended: false });
    let turn = Mutex::new(Turn { framer, index: 0 });
    let shared = &Shared { region, supply, turn, turn_passed: Condvar::new(), chunk: plan.chunk };
    let new_worker = &new_worker;
    // The channels' ends move into the scope, so that leaving it, in any way, stops the workers.
    std::thread::scope(move |scope| {
        for started in 0..threads {
            let deliver = Delivery(deliver.clone());
            match std::thread::Builder::new().spawn_scoped(scope, move || shared.work(new_worker(), &deliver)) {
                Err(cause) if started == 0 => return Err(Error::io("start a thread", &cause)),
                _ => {}
            }
        }
        drop(deliver);
        let (mut waiting, mut next) = (BTreeMap::new(), 0);
        for (index, slot) in delivered.into_iter().map_while(|delivery| delivery) {
            waiting.insert(index, slot);
            while let Some(mut slot) = waiting.remove(&next) {
                if finish(&mut slot)? == Flow::Stop {
                    return Ok(());
                }
                _ = give_back.send(slot);
                next += 1;
            }
        }
        Ok(())
    })
}

/// A worker's line to the calling thread. If the worker panics it sends `None`, since its block will never come.
struct Delivery<O>(Sender<Option<(u64, Slot<O>)>>);

impl<O> Drop for Delivery<O> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            _ = self.0.send(None);
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<O> Shared<'_, O> {
    fn work(&self, mut work: impl FnMut(&Block, &mut O) -> Result<()>, deliver: &Delivery<O>) {
        while let Some((index, mut slot)) = self.next_chunk() {
            let turn = self.turn_passed.wait_while(lock(&self.turn), |turn| turn.index != index);
            let mut turn = turn.unwrap_or_else(PoisonError::into_inner);
            turn.index += 1;
            self.turn_passed.notify_all();
            turn.framer.frame(&mut slot.block);
            drop(turn);
            slot.failure = work(&slot.block, &mut slot.output).err();
            let is_last = slot.block.is_last;
            if deliver.0.send(Some((index, slot))).is_err() || is_last {
                return;
            }
        }
    }

    fn next_chunk(&self) -> Option<(u64, Slot<O>)> {
        let mut supply = Some(lock(&self.supply)).filter(|supply| !supply.has_ended)?;
        let (index, mut slot) = (supply.next_index, supply.free.recv().ok()?);
        supply.next_index += 1;
        if let Some(stream) = &mut supply.stream {
            stream.read(index, self.chunk, &mut slot.block);
            supply.has_ended = slot.block.is_last;
        }
        drop(supply);
        self.region.iter().for_each(|region| region.read(index, self.chunk, &mut slot.block));
        Some((index, slot))
    }
}
