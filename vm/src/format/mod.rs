//! The `.atrb` file format. `docs/bytecode.md` describes it byte by byte.
//!
//! Files are kept for ever: a number below never changes its meaning.

mod ml;
mod read;
mod write;

pub use read::{LoadError, is_bytecode};

/// The first byte is no text in any encoding that source may have.
const MAGIC: [u8; 4] = *b"\x89ATR";
const VERSION: u16 = 1;

/// Magic, version, the body's length, and the checksum.
const HEADER_BYTES: usize = 14;
const CHECKSUM_AT: usize = 10;

/// The CRC-32 of all of a file but its checksum.
fn checksum(file: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&file[..CHECKSUM_AT]);
    hasher.update(&file[HEADER_BYTES..]);
    hasher.finalize()
}

mod section {
    pub const DEFINITIONS: u8 = 0x01;
    /// A reader that passed over it would run without the guards, and could give a wrong value.
    pub const ML: u8 = 0x02;
    /// A reader skips a section from here up if it does not know it, and refuses any other.
    pub const FIRST_OPTIONAL: u8 = 0x80;
    pub const SOURCES: u8 = 0x80;
    pub const SHAPES: u8 = 0x81;
    pub const SUPPLIED_NAMES: u8 = 0x82;
}

/// What the section of shapes says of a definition.
mod shaped {
    pub const NOT: u8 = 0;
    pub const VAL: u8 = 1;
    pub const FUN: u8 = 2;
}

#[rustfmt::skip]
mod shape {
    //                            what follows
    pub const WORD: u8  = 0;
    pub const NUM: u8   = 1;
    pub const BOOL: u8  = 2;
    pub const LIST: u8  = 3;   // the element's shape
    pub const TUPLE: u8 = 4;   // a list of shapes
    pub const ANY: u8   = 5;   // a number
}

/// A definition's flags.
mod flag {
    pub const VISIBLE: u8 = 1;
    pub const IMPORTED: u8 = 2;
    pub const LIBRARY: u8 = 4;
}

#[rustfmt::skip]
mod opcode {
    //                                  immediates   operands         term
    pub const EMPTY: u8       = 0x00; //                              ε
    pub const CONST: u8       = 0x01; // word                         the word
    pub const VAR: u8         = 0x02; // index                        a variable
    pub const DEF: u8         = 0x03; // number                       an earlier definition
    pub const FN: u8          = 0x04; //             body             fn x => body, of a word
    pub const FN_OF_FN: u8    = 0x05; // arity       body             fn f => body, of a function
    pub const APP: u8         = 0x06; //             s t              s t
    pub const CONS_0: u8      = 0x07; //             s                c0 s
    pub const CONS_1: u8      = 0x08; //             s                c1 s
    pub const DESTR: u8       = 0x09; //             s                d s
    pub const TEST_0: u8      = 0x0a; //             s                t0 s
    pub const TEST_1: u8      = 0x0b; //             s                t1 s
    pub const DOWN: u8        = 0x0c; //             s t              down s t
    pub const IF: u8          = 0x0d; //             test then else   if test then … else …
    pub const CREC: u8        = 0x0e; // word type   body             crec word (rec f : type => fn v… => body)
    pub const LETREC: u8      = 0x0f; //             crec body        letrec f = crec in body end
    pub const SHORT_VAR: u8   = 0xc0; //                              a variable: this plus an index below 64
}
