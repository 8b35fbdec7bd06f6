//! The user's words for functions and their parameters.

use recurra_ir::{BaseType, Span, deep};
use recurra_pcfc_sizeorder::{Binder, NodeId, Program, Term, Type, TypeId};

use super::entry::Call;
use super::shape::{Code, Kind, ShapeId};
use super::specialise::{Role, Specialiser};
use super::summary::outputs;

/// How many nodes are searched for the names of a function's parameters.
const MAX_SEARCH: usize = 400;
/// How far into captured functions a parameter's meaning is looked for.
const MAX_NESTING: usize = 8;

/// A function as the user would speak of it.
#[derive(Clone, Default)]
pub(super) struct Description {
    /// Such as `T_sort`, `S_merge` or `S2_divide`. Others may have the same.
    pub name: String,
    /// For a copy that was made for a function argument, the definition that needs it.
    pub home: Option<String>,
    pub span: Option<Span>,
    pub parameters: Vec<Label>,
    /// What is said of an argument that has no size.
    pub sizeless: Option<String>,
}

/// What a parameter stands for.
#[derive(Clone, Default)]
pub(super) struct Label {
    pub is_cost: bool,
    /// The user's name for the value.
    pub subject: String,
    pub meaning: String,
}

impl Label {
    /// The number that stands for `name`, of this type.
    pub fn new(ty: &Type, name: &str) -> Label {
        let meaning = match ty {
            Type::Cost => format!("cost of one use of {name}"),
            Type::List(_) => format!("length of {name}"),
            Type::Base(BaseType::Bool) => format!("1 if {name} is true, and 0 if not"),
            _ => format!("value of {name}"),
        };
        Label { is_cost: *ty == Type::Cost, subject: name.to_owned(), meaning }
    }

    /// A coefficient in the summary of the function `name`: the constant at 0, and then the factors.
    fn of_coefficient(name: &str, is_cost: bool, position: usize) -> Label {
        let what = if is_cost {
            format!("the cost of a call of {name}")
        } else {
            format!("the size that {name} returns")
        };
        let meaning = match position {
            0 => format!("fixed part of {what}"),
            _ => format!("factor of number {position} of the arguments in {what}"),
        };
        Label { is_cost, subject: name.to_owned(), meaning }
    }
}

/// A parameter's pattern without its annotation, or else words for its position.
pub(super) fn parameter_name(pattern: Option<&String>, position: usize) -> String {
    let pattern = pattern.map_or("", |pattern| pattern.trim());
    let annotated = pattern.strip_prefix('(').and_then(|inside| inside.split_once(':'));
    let name = annotated.map(|(name, _)| name.trim()).filter(|name| is_identifier(name)).unwrap_or(pattern);
    if name.is_empty() || name == "_" { format!("argument {}", position + 1) } else { name.to_owned() }
}

/// The name of one of the `count` components of `name`, which may be a tuple pattern.
pub(super) fn component_name(name: &str, index: usize, count: usize) -> String {
    let inside = name.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or("");
    let parts: Vec<&str> = inside.split(',').map(str::trim).collect();
    match (index, count) {
        _ if parts.len() == count && is_identifier(parts[index]) => parts[index].to_owned(),
        (0, 2) => format!("fst {name}"),
        (1, 2) => format!("snd {name}"),
        _ => format!("part {} of {name}", index + 1),
    }
}

/// If an argument holds data that the relational model can measure and the paper's cannot, words that say so.
pub(super) fn sizeless(program: &Program, ty: TypeId, name: &str) -> Option<String> {
    deep(|| match &program[ty] {
        Type::Data(_) | Type::Base(BaseType::Int | BaseType::String) => Some(format!(
            "the paper's model gives no size to the type `{}` of `{name}`",
            program.show_type(ty)
        )),
        Type::List(element) => sizeless(program, *element, name),
        Type::Product(parts) => parts.iter().find_map(|part| sizeless(program, *part, name)),
        _ => None,
    })
}

impl Description {
    pub fn new(table: &mut Specialiser<'_>, calls: &[Call], function: usize) -> Description {
        match table.functions[function].role {
            Role::Entry(query) => Description::of_call(table.program, &calls[query]),
            Role::Copy { shape, home, .. } => of_copy(table, shape, home, table.functions[function].arity),
            Role::Coefficient { whole, parameter } => {
                let whole = Description::new(table, calls, whole);
                let name = match parameter {
                    Some(position) => {
                        format!("{}_per_{}", whole.name, identifier(&whole.parameters[position].subject))
                    }
                    None => format!("{}_base", whole.name),
                };
                Description { name, ..whole }
            }
            Role::Part(whole) => {
                let whole = Description::new(table, calls, whole);
                let name = format!("P{}", &whole.name[whole.name.find('_').unwrap_or(0)..]);
                Description { name, sizeless: None, ..whole }
            }
        }
    }

    pub fn of_call(program: &Program, call: &Call) -> Description {
        let interface = call.interface(program);
        Description {
            name: format!("T_{}", identifier(&interface.name)),
            home: None,
            span: interface.span,
            parameters: call.sizes.iter().map(|(_, label)| label.clone()).collect(),
            sizeless: call.sizeless.clone(),
        }
    }
}

fn of_copy(table: &mut Specialiser<'_>, shape: ShapeId, home: usize, arity: usize) -> Description {
    let program = table.program;
    let (code, spine) = table.shapes.spine(shape);
    let definition = table.binder(code).and_then(|binder| table.definitions.get(&binder).copied());
    let interface = definition.map(|position| &program.definitions[position].interface);
    let node = match code {
        Code::Definition(position) => program.definitions[position].body.node(),
        Code::Local(node, member) => match &program[node].term {
            Term::LetRec(bindings, _) => Some(bindings[member].1),
            _ => Some(node),
        },
    };
    let mut lambdas = node.map_or_else(Vec::new, |node| parameters(program, node)).into_iter();
    let mut labels = Labels { parameters: vec![None; arity] };
    let (mut letter, mut indices, mut arguments, mut found) = ('S', String::new(), 0, None);
    // The numbers of a call are those of its code and then those of each argument, so positions need no change.
    labels.code(table, code, &spine[0].parts, &(0..arity).collect::<Vec<_>>(), 0);
    for step in &spine[1..] {
        match step.kind {
            Kind::Project(ty, index) if program.potential_of(ty).is_none() => {
                indices += &(index + 1).to_string()
            }
            Kind::Project(_, index) => letter = if index == 0 { 'T' } else { 'S' },
            Kind::Apply(ty) => {
                let Type::Arrow(ty, _) = program[ty] else { continue };
                let binder = lambdas.find(|binder| binder.ty == ty);
                let written = binder.map(|binder| &binder.name).filter(|name| !name.is_empty());
                let pattern = interface.and_then(|interface| interface.parameters.get(arguments));
                let name = parameter_name(pattern.or(written), arguments);
                let source = binder.and_then(|binder| binder.source).unwrap_or(ty);
                found = found.or_else(|| sizeless(program, source, &name));
                labels.value(table, step.parts[1].0, &step.parts[1].1, (&name, source), 0);
                arguments += 1;
            }
            _ => {}
        }
    }
    let unnamed =
        || Label { meaning: "a size that a function argument holds".to_owned(), ..Label::default() };
    let is_copy = definition.is_some() && table.shapes.weight(shape).has_function_argument();
    Description {
        name: format!("{letter}{indices}_{}", identifier(table.name(code))),
        home: (is_copy && definition != Some(home)).then(|| identifier(table.name(Code::Definition(home)))),
        span: interface.and_then(|it| it.span).or(node.and_then(|node| program[node].span)),
        parameters: labels.parameters.into_iter().map(|label| label.unwrap_or_else(unnamed)).collect(),
        sizeless: found,
    }
}

struct Labels {
    parameters: Vec<Option<Label>>,
}

impl Labels {
    /// Labels the numbers of a value with a name and a type, which are the parameters at `positions`.
    fn value(
        &mut self,
        table: &mut Specialiser<'_>,
        shape: ShapeId,
        positions: &[usize],
        (name, ty): (&str, TypeId),
        nesting: usize,
    ) {
        let (program, shape) = (table.program, table.shapes.get(shape));
        match (shape.kind, &program[ty]) {
            _ if positions.is_empty() || nesting > MAX_NESTING => {}
            (Kind::Number, ty) => {
                self.parameters[positions[0]].get_or_insert_with(|| Label::new(ty, name));
            }
            (Kind::Tuple, Type::Product(types)) if types.len() == shape.parts.len() => {
                for (index, (part, own)) in shape.parts.iter().enumerate() {
                    let is_complexity = program.potential_of(ty).is_some();
                    let name = if is_complexity {
                        name.to_owned()
                    } else {
                        component_name(name, index, types.len())
                    };
                    self.value(table, *part, &among(positions, own), (&name, types[index]), nesting + 1);
                }
            }
            (Kind::Summary(ty), _) => {
                let labels = outputs(program, ty).into_iter().flatten().flat_map(|output| {
                    (0..=output.inputs).map(move |input| Label::of_coefficient(name, output.is_cost, input))
                });
                for (label, (_, own)) in labels.zip(&shape.parts) {
                    own.iter().for_each(|at| self.parameters[positions[*at]] = Some(label.clone()));
                }
            }
            (Kind::Code(code), _) => self.code(table, code, &shape.parts, positions, nesting + 1),
            _ => {}
        }
    }

    fn code(
        &mut self,
        table: &mut Specialiser<'_>,
        code: Code,
        parts: &[(ShapeId, Vec<usize>)],
        positions: &[usize],
        nesting: usize,
    ) {
        let program = table.program;
        for (binder, (part, own)) in table.captures(code).iter().map(|binder| &program[*binder]).zip(parts) {
            let name = if binder.name.is_empty() { "an intermediate result" } else { &binder.name };
            self.value(
                table,
                *part,
                &among(positions, own),
                (name, binder.source.unwrap_or(binder.ty)),
                nesting,
            );
        }
    }
}

fn among(positions: &[usize], own: &[usize]) -> Vec<usize> {
    own.iter().map(|position| positions[*position]).collect()
}

/// The variables of the user's lambdas on the way to a term's result.
fn parameters(program: &Program, root: NodeId) -> Vec<&Binder> {
    let (mut found, mut pending) = (Vec::new(), vec![root]);
    for _ in 0..MAX_SEARCH {
        let Some(node) = pending.pop() else { break };
        match &program[node].term {
            Term::Lambda(binder, body) => {
                found.extend(Some(&program[*binder]).filter(|it| !it.name.is_empty() || it.source.is_some()));
                pending.push(*body);
            }
            Term::Let(_, bound, body) => pending.extend([*bound, *body]),
            Term::Tuple(parts) => pending.extend(parts.last()),
            Term::Fix(_, inner)
            | Term::Project(_, inner)
            | Term::Apply(inner, _)
            | Term::LetRec(_, inner) => {
                pending.push(*inner);
            }
            _ => {}
        }
    }
    found
}

fn is_identifier(name: &str) -> bool {
    !name.is_empty() && name != "_" && identifier(name) == name
}

/// A name with an underscore for each sign that a recurrence would read as something else.
fn identifier(name: &str) -> String {
    name.chars().map(|sign| if sign.is_alphanumeric() || sign == '\'' { sign } else { '_' }).collect()
}
