//! How the values of each type are measured.
//!
//! A *dimension* is an integer that linear facts can speak of. A recursive datatype has a count of
//! its constructors, and sums the counts of its fields: `int list list` has the outer length and the
//! total of the inner lengths. Any other datatype has a tag and the dimensions of its fields, which
//! are 0 under another constructor. A *slot* is a place in the type where integers stand, and is
//! measured by their largest magnitude.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use la_arena::{ArenaMap, RawIdx};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::ir::{DatatypeId, Program, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    /// Constructors that lie under `level` other recursive datatypes. Each stands for at most `nodes`
    /// constructors with fields, itself included, that no other dimension counts.
    Count {
        level: usize,
        nodes: i64,
    },
    /// An integer, which stands in this slot.
    Integer {
        slot: usize,
    },
    Character,
    /// The index of the constructor.
    Tag,
}

impl Dimension {
    pub fn is_count(self) -> bool {
        matches!(self, Dimension::Count { .. })
    }
}

/// The measures of a type, or of several side by side.
#[derive(Clone, Debug, Default)]
pub(crate) struct Measures {
    pub dimensions: Vec<Dimension>,
    /// For each slot, whether a value may have many integers there.
    pub slots: Vec<bool>,
    /// The most constructors with fields that no count stands for.
    pub fixed_nodes: i64,
    pub has_characters: bool,
    /// The type would need too many measures, so it has none, and nothing bounds its values.
    pub is_opaque: bool,
    pub constructors: Vec<Recipe>,
    /// Of several types: the dimensions and the slots of each.
    pub parts: Vec<(Range<usize>, Range<usize>)>,
}

/// How the measures of a constructed value come from those of its fields.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recipe {
    /// A dimension, and what the constructor itself adds to it.
    pub own: Option<(usize, i64)>,
    pub fields: Vec<Embedding>,
}

/// Where each dimension and slot of a field lies in the whole.
#[derive(Clone, Debug, Default)]
pub(crate) struct Embedding {
    pub dimensions: Vec<Option<usize>>,
    pub slots: Vec<usize>,
}

const MOST_MEASURES: usize = 100;
const MOST_FIXED_NODES: i64 = 1 << 16;

impl Measures {
    /// Takes in a field's measures. Where there are `many` such fields, only sums and maxima remain.
    fn embed(&mut self, field: &Measures, many: bool) -> Embedding {
        let first_slot = self.slots.len();
        self.slots.extend(field.slots.iter().map(|&is_many| is_many || many));
        self.has_characters |= field.has_characters;
        self.is_opaque |= field.is_opaque;
        let mut place = |&dimension: &Dimension| {
            self.dimensions.push(match dimension {
                Dimension::Count { level, nodes } => {
                    Dimension::Count { level: level + usize::from(many), nodes }
                }
                _ if many => return None,
                Dimension::Integer { slot } => Dimension::Integer { slot: first_slot + slot },
                other => other,
            });
            Some(self.dimensions.len() - 1)
        };
        let dimensions = field.dimensions.iter().map(&mut place).collect();
        Embedding { dimensions, slots: (first_slot..self.slots.len()).collect() }
    }

    /// The indices of its counts.
    pub fn counts(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.dimensions.len()).filter(|&index| self.dimensions[index].is_count())
    }

    /// Which of several types has the dimension.
    pub fn owner_of_dimension(&self, dimension: usize) -> usize {
        self.parts.partition_point(|(dimensions, _)| dimensions.end <= dimension)
    }

    /// Which of several types has the slot, and its index there.
    pub fn owner_of_slot(&self, slot: usize) -> (usize, usize) {
        let owner = self.parts.partition_point(|(_, slots)| slots.end <= slot);
        (owner, slot - self.parts[owner].1.start)
    }
}

/// The measures of all of a program's types.
pub(crate) struct Types {
    integer: Rc<Measures>,
    character: Rc<Measures>,
    datatypes: ArenaMap<DatatypeId, Rc<Measures>>,
}

impl Types {
    pub fn new(program: &Program) -> Self {
        let integer = Measures {
            dimensions: vec![Dimension::Integer { slot: 0 }],
            slots: vec![false],
            ..Measures::default()
        };
        let character = Measures {
            dimensions: vec![Dimension::Character],
            has_characters: true,
            ..Measures::default()
        };
        let mut types = Types {
            integer: integer.into(),
            character: character.into(),
            datatypes: ArenaMap::default(),
        };
        let node = |datatype: DatatypeId| NodeIndex::new(datatype.into_raw().into_u32() as usize);
        let mut holds = DiGraph::<(), ()>::new();
        program.datatypes.iter().for_each(|_| _ = holds.add_node(()));
        for (outer, datatype) in program.datatypes.iter() {
            for field in datatype.constructors.iter().flat_map(|constructor| &constructor.fields) {
                if let Type::Data(inner) = *field {
                    holds.add_edge(node(outer), node(inner), ());
                }
            }
        }
        for mut nodes in kosaraju_scc(&holds) {
            nodes.sort();
            let is_recursive = nodes.len() > 1 || holds.contains_edge(nodes[0], nodes[0]);
            let family: Vec<DatatypeId> = nodes
                .iter()
                .map(|node| DatatypeId::from_raw(RawIdx::from(node.index() as u32)))
                .collect();
            let (shared, recipes) = if is_recursive {
                types.recursive(program, &family)
            } else {
                types.plain(program, family[0])
            };
            let is_opaque = shared.is_opaque
                || shared.dimensions.len() + shared.slots.len() > MOST_MEASURES
                || shared.fixed_nodes > MOST_FIXED_NODES;
            for (datatype, constructors) in family.into_iter().zip(recipes) {
                let opaque = Measures { is_opaque, ..Measures::default() };
                let measures =
                    if is_opaque { opaque } else { Measures { constructors, ..shared.clone() } };
                types.datatypes.insert(datatype, measures.into());
            }
        }
        types
    }

    pub fn of(&self, ty: Type) -> &Measures {
        match ty {
            Type::Int => &self.integer,
            Type::Char => &self.character,
            Type::Data(datatype) => &self.datatypes[datatype],
        }
    }

    pub fn side_by_side(&self, types: &[Type]) -> Measures {
        let mut all = Measures::default();
        for &ty in types {
            let (dimensions, slots) = (all.dimensions.len(), all.slots.len());
            all.embed(self.of(ty), false);
            all.parts.push((dimensions..all.dimensions.len(), slots..all.slots.len()));
        }
        all
    }

    fn plain(&self, program: &Program, datatype: DatatypeId) -> (Measures, Vec<Vec<Recipe>>) {
        let constructors = &program.datatypes[datatype].constructors;
        let (mut whole, mut recipes) = (Measures::default(), Vec::new());
        let has_tag = constructors.len() > 1;
        whole.dimensions.extend(has_tag.then_some(Dimension::Tag));
        for (index, constructor) in constructors.iter().enumerate() {
            let fields = constructor.fields.iter().map(|&field| self.of(field));
            let nodes = i64::from(!constructor.fields.is_empty())
                + fields.clone().map(|field| field.fixed_nodes).sum::<i64>();
            whole.fixed_nodes = whole.fixed_nodes.max(nodes);
            let fields = fields.map(|field| whole.embed(field, false)).collect();
            recipes.push(Recipe { own: has_tag.then_some((0, index as i64)), fields });
        }
        (whole, vec![recipes])
    }

    /// Datatypes that hold each other share their measures. Constructors of one datatype are counted
    /// together if the same types of their fields have counts, as `Add` and `Mul` are.
    fn recursive(&self, program: &Program, family: &[DatatypeId]) -> (Measures, Vec<Vec<Recipe>>) {
        let is_kin = |field: Type| matches!(field, Type::Data(datatype) if family.binary_search(&datatype).is_ok());
        let mut whole = Measures::default();
        let mut classes = HashMap::new();
        let mut recipe = |datatype: DatatypeId, fields: &[Type]| {
            let others = fields.iter().filter(|&&field| !is_kin(field));
            let own = (!fields.is_empty()).then(|| {
                let has_counts =
                    |&field: &Type| is_kin(field) || self.of(field).counts().next().is_some();
                let mut shape: Vec<DatatypeId> = fields
                    .iter()
                    .filter(|field| has_counts(field))
                    .filter_map(|field| if let Type::Data(id) = field { Some(*id) } else { None })
                    .collect();
                shape.sort();
                let class = *classes.entry((datatype, shape)).or_insert_with(|| {
                    whole.dimensions.push(Dimension::Count { level: 0, nodes: 1 });
                    whole.dimensions.len() - 1
                });
                if let Dimension::Count { nodes, .. } = &mut whole.dimensions[class] {
                    *nodes = (*nodes)
                        .max(1 + others.map(|&field| self.of(field).fixed_nodes).sum::<i64>());
                }
                (class, 1)
            });
            let mut embed =
                |&field: &Type| (!is_kin(field)).then(|| whole.embed(self.of(field), true));
            (own, fields.iter().map(&mut embed).collect::<Vec<_>>())
        };
        let mut of_datatype = |&datatype: &DatatypeId| -> Vec<_> {
            program.datatypes[datatype]
                .constructors
                .iter()
                .map(|constructor| recipe(datatype, &constructor.fields))
                .collect()
        };
        let drafts: Vec<_> = family.iter().map(&mut of_datatype).collect();
        let same = Embedding {
            dimensions: (0..whole.dimensions.len()).map(Some).collect(),
            slots: (0..whole.slots.len()).collect(),
        };
        let finish = |(own, fields): (_, Vec<Option<Embedding>>)| Recipe {
            own,
            fields: fields.into_iter().map(|field| field.unwrap_or_else(|| same.clone())).collect(),
        };
        let recipes =
            drafts.into_iter().map(|drafts| drafts.into_iter().map(finish).collect()).collect();
        (whole, recipes)
    }
}
