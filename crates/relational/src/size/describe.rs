//! Sizes for the world outside: in words, and as measures of real values.

use recurra_sized_domains::{Measure, Part, Rule, SizeKind, Traversal};

use super::{Field, Size};
use crate::types::{Constructor, DataId, Kind, Leaf, Types};

impl Types<'_> {
    /// What a size of `subject` means, such as `length of xs`.
    pub(crate) fn describe(&self, size: &Size, leaf: Leaf, subject: &str) -> String {
        let data = leaf.data().map(|data| &self.data[data]);
        match (size, data) {
            (Size::Value, _) if leaf == Leaf::Bool => format!("1 if {subject} is true, else 0"),
            (Size::Value | Size::Positive, _) => format!("value of {subject}"),
            (Size::Negative, _) => format!("magnitude below 0 of {subject}"),
            (Size::Nodes, Some(data)) if matches!(data.kind, Kind::Closures(_)) => {
                format!("number of closures in {subject}")
            }
            (Size::Nodes, Some(data)) if data.kind != Kind::List || data.group.len() > 1 => {
                format!("number of nodes in {subject}")
            }
            (Size::Length | Size::Nodes, _) | (Size::Count(_), None) => format!("length of {subject}"),
            (Size::Count(constructor), Some(data)) => match &data.constructors[*constructor].name {
                name if matches!(data.kind, Kind::Closures(_)) => {
                    format!("number of closures of {name} in {subject}")
                }
                name if data.is_recursive() => format!("number of {name} in {subject}"),
                name => format!("1 if {subject} is {name}, else 0"),
            },
            (Size::TotalLength, _) => format!("total length of the lists of subtrees in {subject}"),
            (Size::LargestLength, _) => format!("largest length of the lists of subtrees in {subject}"),
            (Size::Whole, _) => format!("total size of {subject}"),
            (Size::Height, _) => format!("height of {subject}"),
            (Size::Total(field, inner) | Size::Largest(field, inner), _) => {
                let (leaf, part) = (self.leaf(*field), self.describe_field(*field, subject));
                let word = if matches!(size, Size::Total(..)) { "total" } else { "largest" };
                match (&**inner, leaf) {
                    _ if !self.data[field.data].is_recursive() => self.describe(inner, leaf, &part),
                    (Size::Value, Leaf::Bool) => format!("number of true among {part}"),
                    (Size::Count(tag), Leaf::Data(data)) if self.is_flag(inner, leaf) => {
                        format!("number of {} among {part}", self.data[data].constructors[*tag].name)
                    }
                    (Size::Positive, _) => format!("{word} positive value of {part}"),
                    _ if !self.is_direct(inner) && self.kind(inner) == self.kind(size) => {
                        self.describe(inner, leaf, &part)
                    }
                    _ => format!("{word} {}", self.describe(inner, leaf, &part)),
                }
            }
        }
    }

    /// How the size compares with the others of a value.
    pub(crate) fn kind(&self, size: &Size) -> SizeKind {
        match size {
            Size::Total(field, inner) | Size::Largest(field, inner) => match (&**inner, self.leaf(*field)) {
                _ if !self.data[field.data].is_recursive() => self.kind(inner),
                // These count elements.
                (Size::Value | Size::Count(_), leaf) if self.is_flag(inner, leaf) => SizeKind::Plain,
                _ if matches!(size, Size::Total(..)) => SizeKind::Total,
                _ => SizeKind::Greatest,
            },
            Size::Height | Size::LargestLength => SizeKind::Greatest,
            Size::TotalLength | Size::Whole => SizeKind::Total,
            _ => SizeKind::Plain,
        }
    }

    fn describe_field(&self, field: Field, subject: &str) -> String {
        let data = &self.data[field.data];
        let constructor = &data.constructors[field.constructor];
        let path = paths(constructor).swap_remove(field.leaf);
        let labels = constructor.name.strip_prefix('{').and_then(|labels| labels.strip_suffix('}'));
        let whole = match (data.kind, labels.and_then(|labels| labels.split(';').nth(path[0]))) {
            (Kind::List, _) => format!("the elements of {subject}"),
            (Kind::Closures(_), _) => return format!("what {} captured in {subject}", constructor.name),
            (_, Some(label)) => format!("field {} of {subject}", label.trim()),
            _ if constructor.fields.len() == 1 => {
                format!("the contents of {} in {subject}", constructor.name)
            }
            _ => format!("field {} of {} in {subject}", path[0] + 1, constructor.name),
        };
        path[1..].iter().fold(whole, |whole, index| format!("part {} of {whole}", index + 1))
    }

    /// How to take the size of a real value of the type.
    pub(crate) fn measure(&self, size: &Size, leaf: Leaf) -> Measure {
        let (data, group) = match (size, leaf) {
            (Size::Positive, _) => return Measure::Positive,
            (Size::Negative, _) => return Measure::Negative,
            (Size::Length, _) => return Measure::Length,
            (_, Leaf::Data(data)) => (data, &self.data[data].group),
            _ => return Measure::Value,
        };
        if *size == Size::Nodes && self.data[data].kind == Kind::List && group.len() == 1 {
            return Measure::Length;
        }
        let visited: Vec<DataId> = if *size == Size::Whole {
            let held = self.within([data.0], |it| self.whole(Leaf::Data(it)) == Some(Size::Whole));
            held.into_iter().flatten().map(DataId).collect()
        } else {
            group.to_vec()
        };
        let order: Vec<DataId> =
            [data].into_iter().chain(visited.into_iter().filter(|it| *it != data)).collect();
        let types = order.iter().map(|data| self.rules(size, *data, &order)).collect();
        Measure::Traversal(Traversal { combine: size.combine(), types })
    }

    /// Whether the size is 0 for every value whose functions are all unknown ones.
    pub(crate) fn is_zero_outside(&self, size: &Size, leaf: Leaf) -> bool {
        leaf.data().is_some_and(|data| self.data[data].holds_functions) && is_zero(&self.measure(size, leaf))
    }

    fn rules(&self, size: &Size, id: DataId, order: &[DataId]) -> Vec<Rule> {
        let data = &self.data[id];
        let rule = |(index, constructor): (usize, &Constructor)| {
            let name = match data.kind {
                // A function in an argument is an unknown one.
                Kind::Closures(_) => constructor.is_unknown_function().then_some(Rule::FUNCTION)?,
                _ => &constructor.name,
            };
            let recipe = self.recipe(size, id, index);
            let paths = if recipe.parts.is_empty() { Vec::new() } else { paths(constructor) };
            let parts = recipe.parts.iter().map(|(leaf, inner)| {
                let (path, leaf) = (paths[*leaf].clone(), constructor.leaves[*leaf]);
                match order.iter().position(|member| Leaf::Data(*member) == leaf && inner == size) {
                    Some(position) => (path, Part::Subtree(position)),
                    None => (path, Part::Element(self.measure(inner, leaf))),
                }
            });
            let rule = Rule { constructor: name.to_owned(), weight: recipe.weight, parts: parts.collect() };
            (rule.weight > 0 || !rule.parts.is_empty()).then_some(rule)
        };
        data.constructors.iter().enumerate().filter_map(rule).collect()
    }
}

/// For each leaf, the position of the field that holds it, then the positions in tuples that lead to it.
fn paths(constructor: &Constructor) -> Vec<Vec<usize>> {
    let fields = constructor.fields.iter().enumerate();
    fields
        .flat_map(|(index, field)| field.leaves().into_iter().map(move |it| [vec![index], it.0].concat()))
        .collect()
}

fn is_zero(measure: &Measure) -> bool {
    let Measure::Traversal(traversal) = measure else { return false };
    let adds_nothing = |(_, part): &(_, Part)| !matches!(part, Part::Element(inner) if !is_zero(inner));
    traversal.types.iter().flatten().all(|rule| rule.weight == 0 && rule.parts.iter().all(adds_nothing))
}
