//! Bounds, found on a thread of their own as they are asked for.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, OnceLock, Weak};
use std::{io, thread};

use atr_compiler::{Complexities, MlProgram};
use atr_vm::limits::guard_stack;
use atr_vm::{DefId, Program};

/// A definition's bound, or why it has none.
pub type Found = Result<Shown, String>;

pub struct Shown {
    /// Its orders, in one line.
    pub summary: String,
    /// As `atrc bound` prints it.
    pub text: String,
}

/// What has been found for one program. Work on it ends when it is dropped.
pub struct Bounds {
    program: Arc<Program>,
    source: Option<Arc<MlProgram>>,
    found: Vec<OnceLock<Found>>,
}

impl Bounds {
    pub fn of(program: Arc<Program>, source: Option<Arc<MlProgram>>) -> Arc<Bounds> {
        let found = program.definitions().map(|_| OnceLock::new()).collect();
        Arc::new(Bounds { program, source, found })
    }
}

/// The place of one definition's bound.
#[derive(Clone)]
pub struct Slot(pub Arc<Bounds>, pub DefId);

impl Slot {
    pub fn get(&self) -> Option<&Found> {
        self.0.found[self.1 as usize].get()
    }
}

type Job = (Weak<Bounds>, DefId);

pub struct Analyst(Sender<Vec<Job>>);

impl Analyst {
    /// `announce` is called after each bound.
    pub fn start(announce: impl Fn() + Send + 'static) -> io::Result<Analyst> {
        let (jobs, asked) = mpsc::channel();
        thread::Builder::new()
            .spawn(move || work(Agenda { asked, stack: Vec::new() }, announce))?;
        Ok(Analyst(jobs))
    }

    /// These come next, in order: the latest question is about what the user is looking at.
    pub fn ask(&self, slots: &[Slot]) {
        let jobs = slots.iter().rev().map(|Slot(bounds, id)| (Arc::downgrade(bounds), *id));
        // If the thread has died, replies go without bounds.
        let _ = self.0.send(jobs.collect());
    }
}

struct Agenda {
    asked: Receiver<Vec<Job>>,
    stack: Vec<Job>,
}

impl Agenda {
    /// Waits for a bound that is still wanted.
    fn next(&mut self) -> Option<Slot> {
        loop {
            self.stack.extend(self.asked.try_iter().flatten());
            match self.stack.pop() {
                Some((bounds, id)) if let Some(bounds) = bounds.upgrade() => {
                    return Some(Slot(bounds, id));
                }
                Some(_) => {}
                None => self.stack = self.asked.recv().ok()?,
            }
        }
    }
}

fn work(mut agenda: Agenda, announce: impl Fn()) {
    let mut next = agenda.next();
    while let Some((program, source)) =
        next.as_ref().map(|it| (it.0.program.clone(), it.0.source.clone()))
    {
        // The definitions of one program share their work.
        let mut analysis = Complexities::new(&program, source.as_deref());
        while let Some(Slot(bounds, id)) =
            next.take_if(|slot| Arc::ptr_eq(&slot.0.program, &program))
        {
            bounds.found[id as usize].get_or_init(|| {
                let bound =
                    guard_stack(|| analysis.natural(id)).map_err(|cause| cause.to_string())?;
                let bound = bound.map_err(|reason| reason.to_string())?;
                Ok(Shown { summary: bound.summary(), text: bound.to_string() })
            });
            drop(bounds);
            announce();
            next = agenda.next();
        }
    }
}
