//! The section that a program has if it was compiled from ML.

use super::read::{LoadError, Read, Reader};
use super::write::Writer;
use crate::coding::{
    Assumption, Claim, Constructor, Datatype, Entry, Exception, Exceptions, Footing, Form, Ground,
    Guard, Location, MlType, Signature,
};
use crate::{Definition, Program, limits};

#[rustfmt::skip]
mod ty {
    //                             what follows
    pub const INT: u8    = 0;
    pub const CHAR: u8   = 1;
    pub const STRING: u8 = 2;
    pub const LIST: u8   = 3;   // the element's type
    pub const RECORD: u8 = 4;   // a list of labels, each with a type
    pub const DATA: u8   = 5;   // a number
}

#[rustfmt::skip]
mod ground {
    pub const PROOF: u8       = 0;
    pub const ASSUMPTIONS: u8 = 1;   // a list of places, each with a text
    pub const CLAIM: u8       = 2;   // a place, and a list of coefficients
}

/// Each is stored as its place here.
const FOOTINGS: [Footing; 3] = [Footing::Proved, Footing::Assumed, Footing::Claimed];
const FORMS: [Form; 2] = [Form::Atom, Form::Stream];
const TRUTHS: [bool; 2] = [false, true];

impl Writer {
    pub(super) fn ml(&mut self, program: &Program, exceptions: &Exceptions) {
        self.list(&exceptions.constructors, |out, exception| {
            out.text(&exception.name).list(&exception.fields, |out, form| out.one_of(&FORMS, form));
            out.optional(exception.argument.as_ref(), Self::ml_type)
        });
        self.list(&exceptions.datatypes, Self::datatype).list(&exceptions.places, Self::location);
        for (_, definition) in program.definitions() {
            self.optional(definition.ml.as_deref(), Self::entry);
            self.optional(definition.guard.as_deref(), Self::guard);
        }
    }

    fn list<T>(
        &mut self,
        items: &[T],
        item: for<'w> fn(&'w mut Self, &T) -> &'w mut Self,
    ) -> &mut Self {
        items.iter().fold(self.number(items.len() as u32), item)
    }

    fn optional<T>(
        &mut self,
        it: Option<&T>,
        item: for<'w> fn(&'w mut Self, &T) -> &'w mut Self,
    ) -> &mut Self {
        it.into_iter().fold(self.byte(it.is_some().into()), item)
    }

    fn one_of<T: PartialEq>(&mut self, all: &[T], it: &T) -> &mut Self {
        self.byte(all.iter().take_while(|&other| other != it).count() as u8)
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.bytes(text.as_bytes())
    }

    fn location(&mut self, place: &Location) -> &mut Self {
        self.text(&place.file).number(place.line).number(place.column)
    }

    fn ml_type(&mut self, it: &MlType) -> &mut Self {
        match it {
            MlType::Int => self.byte(ty::INT),
            MlType::Char => self.byte(ty::CHAR),
            MlType::String => self.byte(ty::STRING),
            MlType::List(element) => self.byte(ty::LIST).ml_type(element),
            MlType::Record(members) => {
                self.byte(ty::RECORD).list(members, |out, (label, it)| out.text(label).ml_type(it))
            }
            MlType::Data(index) => self.byte(ty::DATA).number(*index as u32),
        }
    }

    fn datatype(&mut self, datatype: &Datatype) -> &mut Self {
        self.text(&datatype.name).list(&datatype.constructors, |out, constructor| {
            out.text(&constructor.name).optional(constructor.argument.as_ref(), Self::ml_type)
        })
    }

    fn entry(&mut self, entry: &Entry) -> &mut Self {
        let Signature { params, result, datatypes } = &entry.signature;
        self.text(&entry.name).list(params, Self::ml_type).ml_type(result);
        self.list(datatypes, Self::datatype).one_of(&TRUTHS, &entry.can_raise);
        self.list(&entry.tallied, |out, part| out.number(*part as u32));
        self.one_of(&FOOTINGS, &entry.footing)
    }

    fn guard(&mut self, guard: &Guard) -> &mut Self {
        self.text(&guard.function).ground(&guard.clock).ground(&guard.rulers);
        self.number(guard.rounds_per_call)
    }

    fn ground(&mut self, it: &Ground) -> &mut Self {
        match it {
            Ground::Proof => self.byte(ground::PROOF),
            Ground::Assumptions(all) => self
                .byte(ground::ASSUMPTIONS)
                .list(all, |out, it| out.location(&it.place).text(&it.fact)),
            Ground::Claim(claim) => self
                .byte(ground::CLAIM)
                .location(&claim.place)
                .list(&claim.coefficients, |out, &it| {
                    out.number(it as u32).number((it >> 32) as u32)
                }),
        }
    }
}

impl Reader<'_> {
    pub(super) fn exceptions(&mut self) -> Read<Exceptions> {
        let exception = |it: &mut Self| {
            let (name, fields) = (it.text()?, it.sequence(|it| it.one_of(&FORMS))?);
            Ok(Exception { name, fields, argument: it.optional(|it| it.ml_type(0))? })
        };
        Ok(Exceptions {
            constructors: self.sequence(exception)?,
            datatypes: self.sequence(Self::datatype)?,
            places: self.sequence(Self::location)?,
        })
    }

    pub(super) fn ml(&mut self, definition: &mut Definition) -> Read<()> {
        definition.ml = self.optional(Self::entry)?.map(Into::into);
        definition.guard = self.optional(Self::guard)?.map(Into::into);
        Ok(())
    }

    fn one_of<T: Copy>(&mut self, all: &[T]) -> Read<T> {
        let found = all.get(usize::from(self.byte()?));
        found.copied().ok_or(self.malformed("a choice is none of those that there are"))
    }

    fn optional<T>(&mut self, item: impl FnOnce(&mut Self) -> Read<T>) -> Read<Option<T>> {
        self.one_of(&TRUTHS)?.then(|| item(self)).transpose()
    }

    fn location(&mut self) -> Read<Location> {
        Ok(Location { file: self.text()?, line: self.number()?, column: self.number()? })
    }

    fn ml_type(&mut self, depth: usize) -> Read<MlType> {
        if depth > limits::ML_TYPE_DEPTH {
            return Err(LoadError::OverLimit("the depth of an ML type", limits::ML_TYPE_DEPTH));
        }
        Ok(match self.byte()? {
            ty::INT => MlType::Int,
            ty::CHAR => MlType::Char,
            ty::STRING => MlType::String,
            ty::LIST => MlType::List(Box::new(self.ml_type(depth + 1)?)),
            ty::RECORD => {
                MlType::Record(self.sequence(|it| Ok((it.text()?, it.ml_type(depth + 1)?)))?)
            }
            ty::DATA => MlType::Data(self.number()? as usize),
            _ => return Err(self.malformed("there is no such ML type")),
        })
    }

    fn datatype(&mut self) -> Read<Datatype> {
        let constructor = |it: &mut Self| {
            Ok(Constructor { name: it.text()?, argument: it.optional(|it| it.ml_type(0))? })
        };
        Ok(Datatype { name: self.text()?, constructors: self.sequence(constructor)? })
    }

    fn entry(&mut self) -> Read<Entry> {
        Ok(Entry {
            name: self.text()?,
            signature: Signature {
                params: self.sequence(|it| it.ml_type(0))?,
                result: self.ml_type(0)?,
                datatypes: self.sequence(Self::datatype)?,
            },
            can_raise: self.one_of(&TRUTHS)?,
            tallied: self.sequence(|it| Ok(it.number()? as usize))?,
            footing: self.one_of(&FOOTINGS)?,
        })
    }

    fn guard(&mut self) -> Read<Guard> {
        let (function, clock, rulers) = (self.text()?, self.ground()?, self.ground()?);
        Ok(Guard { function, clock, rulers, rounds_per_call: self.number()? })
    }

    fn ground(&mut self) -> Read<Ground> {
        let assumption = |it: &mut Self| Ok(Assumption { place: it.location()?, fact: it.text()? });
        let coefficient =
            |it: &mut Self| Ok(u64::from(it.number()?) | u64::from(it.number()?) << 32);
        Ok(match self.byte()? {
            ground::PROOF => Ground::Proof,
            ground::ASSUMPTIONS => Ground::Assumptions(self.sequence(assumption)?),
            ground::CLAIM => Ground::Claim(Claim {
                place: self.location()?,
                coefficients: self.sequence(coefficient)?,
            }),
            _ => return Err(self.malformed("a guard rests on nothing known")),
        })
    }
}
