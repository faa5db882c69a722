//! The line protocol. A question is its words' bits, with commas between; an answer is bits.

use std::io::{self, Write};
use std::process::ExitStatus;
use std::time::Duration;

use atr_vm::Word;

/// Bytes of a wrong line that a message shows.
const SHOWN: usize = 80;

/// What a program did in place of answering.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("could not be run: {0}")]
    Io(#[from] io::Error),
    #[error("ended without an answer ({0})")]
    Ended(ExitStatus),
    #[error("closed its output without an answer")]
    Closed,
    #[error(
        "gave no answer within {} s; it must end each answer with a line break and flush its output",
        .0.as_secs_f64()
    )]
    Silent(Duration),
    #[error("gave no answer, because it waits for the terminal, which an oracle may not use")]
    Terminal,
    #[error("printed {0:?}, where an answer is a line of 0s and 1s")]
    NotBits(String),
    #[error("printed more than one line for a question")]
    Surplus,
    #[error("printed an answer that is too long")]
    TooLong,
    #[error("was interrupted")]
    Interrupted,
}

pub(super) fn write_question(question: &[Word], input: &mut impl Write) -> io::Result<()> {
    for (index, word) in question.iter().enumerate() {
        input.write_all(if index == 0 { b"" } else { b"," })?;
        word.bits().try_for_each(|bit| input.write_all(&[b'0' + u8::from(bit)]))?;
    }
    input.write_all(b"\n")?;
    input.flush()
}

/// Reads a line from the pieces that `more` waits for. The line may never end, so it is judged as
/// it arrives, and no more of it is kept than `most_bits`.
pub(super) fn read_answer(
    most_bits: usize,
    mut more: impl FnMut() -> Result<Vec<u8>, Fault>,
) -> Result<Word, Fault> {
    let (mut arrived, mut start) = (Vec::new().into_iter(), Vec::new());
    let (mut has_begun, mut has_ended) = (false, false);
    let mut next_bit = || loop {
        let Some(byte) = arrived.next() else {
            arrived = more()?.into_iter();
            continue;
        };
        start.extend((start.len() <= SHOWN).then_some(byte));
        match byte {
            b'0' | b'1' if !has_ended => {
                has_begun = true;
                return Ok(Some(byte == b'1'));
            }
            b' ' | b'\t' | b'\r' => has_ended = has_begun,
            b'\n' if arrived.len() == 0 => return Ok(None),
            b'\n' => return Err(Fault::Surplus),
            _ => {
                start.extend(arrived.by_ref().take_while(|byte| *byte != b'\n'));
                return Err(not_bits(&start));
            }
        }
    };
    let bits = std::iter::from_fn(|| next_bit().transpose()).take(most_bits + 1);
    let answer: Word = bits.collect::<Result<_, _>>()?;
    if answer.len() > most_bits { Err(Fault::TooLong) } else { Ok(answer) }
}

fn not_bits(line: &[u8]) -> Fault {
    let line = line.trim_ascii();
    let start = String::from_utf8_lossy(&line[..line.len().min(SHOWN)]);
    Fault::NotBits(if line.len() > SHOWN { format!("{start}…") } else { start.into_owned() })
}
