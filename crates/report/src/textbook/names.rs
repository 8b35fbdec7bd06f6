//! The names that functions have in printed lines.

use recurra_recurrence::{Expr, Line};

/// `T` for `T_sort` and `S1` for `S1_sort`, in the lines of `T_sort`.
pub fn short_name(entry: &str, name: &str) -> Option<String> {
    let owner = entry.strip_prefix("T_")?;
    let (kind, rest) = name.split_once('_')?;
    (rest == owner).then(|| kind.to_owned())
}

/// `T_sort` for its copy `T_sort_2`.
pub fn original(name: &str) -> Option<&str> {
    name.rsplit_once('_').filter(|(_, number)| number.parse::<u32>().is_ok()).map(|(stem, _)| stem)
}

/// The functions that a line calls.
pub fn callees(line: &Line) -> Vec<&str> {
    let mut names = Vec::new();
    for expr in [vec![&line.value], line.guard.operands()].concat() {
        expr.walk(&mut |part| {
            if let Expr::Call(name, ..) = part {
                names.push(name.as_str());
            }
        });
    }
    names
}

pub fn renamed(mut line: Line, new_name: &dyn Fn(&str) -> Option<String>) -> Line {
    fn inside(expr: &Expr, new_name: &dyn Fn(&str) -> Option<String>) -> Expr {
        match expr.map(&mut |child| inside(child, new_name)) {
            Expr::Call(name, arguments, origin) => {
                Expr::Call(new_name(&name).unwrap_or(name), arguments, origin)
            }
            other => other,
        }
    }
    line.function = new_name(&line.function).unwrap_or(line.function);
    line.value = inside(&line.value, new_name);
    line.guard = line.guard.map(&mut |operand| inside(operand, new_name));
    line
}
