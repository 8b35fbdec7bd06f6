//! A random program, as a tree of pieces of text.
//!
//! Every piece is an `int`, and may use the integers `n` and `x` and the value `v`, of any type. So any piece fits any
//! hole, and shrinking keeps a program well typed.

use fastrand::Rng;

use super::corners::{CORNERS, Corner, PLAIN, leaf};

/// What every program starts with.
const COMMON: &str = "exception Stop of int\n\
    let rec work k = if k <= 0 then 0 else (Raml.tick 1.0; 1 + work (k - 1))\n";

/// The most pieces with holes in one program.
const MAX_PIECES: usize = 7;

/// An expression and the top-level declarations that it needs. In both, `$` is a hole, and `#` the piece's number.
#[derive(Clone, Default)]
pub struct Piece {
    pub declarations: String,
    pub expression: String,
}

#[derive(Clone)]
pub struct Program {
    piece: Piece,
    /// Whether versions of OCaml differ on the piece.
    varies: bool,
    /// What fills the holes, those of the declarations first.
    parts: Vec<Program>,
}

impl Program {
    pub fn generate(seed: u64, only: Option<&str>) -> Program {
        let corners: Vec<&Corner> =
            CORNERS.iter().filter(|it| only.is_none_or(|name| name == it.name)).collect();
        let mut random = Rng::with_seed(seed);
        let size = random.usize(2..=MAX_PIECES);
        Program::of_size(size, &corners, &mut random)
    }

    /// The file, which ends with the function `main n v`.
    pub fn text(&self) -> String {
        let mut text = COMMON.to_owned();
        let body = self.write(&mut text, &mut 0);
        format!("{text}let main n v = let x = 2 in {body}\n")
    }

    /// Whether a run may depend on the version of OCaml.
    pub fn varies(&self) -> bool {
        self.varies || self.parts.iter().any(Program::varies)
    }

    /// The programs in which one piece has given way to one of its parts, or to 0, the larger cuts first.
    pub fn simplifications(&self) -> Vec<Program> {
        let zero = Program::leaf("0".to_owned());
        let mut all = self.parts.clone();
        all.extend((self.piece.expression != zero.piece.expression).then_some(zero));
        for (position, part) in self.parts.iter().enumerate() {
            for simpler in part.simplifications() {
                let mut whole = self.clone();
                whole.parts[position] = simpler;
                all.push(whole);
            }
        }
        all
    }

    fn leaf(expression: String) -> Program {
        Program { piece: Piece { expression, ..Piece::default() }, varies: false, parts: Vec::new() }
    }

    fn of_size(size: usize, corners: &[&Corner], random: &mut Rng) -> Program {
        if size == 0 {
            return Program::leaf(leaf(random));
        }
        let corner = if random.u8(..3) == 0 { &PLAIN } else { corners[random.usize(..corners.len())] };
        let piece = (corner.make)(random);
        let mut sizes =
            vec![0; piece.declarations.matches('$').count() + piece.expression.matches('$').count()];
        for _ in 1..size {
            if let Some(hole) = random.choice(&mut sizes) {
                *hole += 1;
            }
        }
        let parts = sizes.into_iter().map(|size| Program::of_size(size, corners, random)).collect();
        Program { piece, varies: corner.varies, parts }
    }

    /// Adds the declarations to `file`, and gives the expression.
    fn write(&self, file: &mut String, pieces: &mut usize) -> String {
        let parts: Vec<String> = self.parts.iter().map(|part| part.write(file, pieces)).collect();
        *pieces += 1;
        let mut parts = parts.into_iter();
        let [declarations, expression] = [&self.piece.declarations, &self.piece.expression].map(|text| {
            let text = text.replace('#', &pieces.to_string());
            let mut between = text.split('$');
            let start = between.next().unwrap_or_default().to_owned();
            between.fold(start, |so_far, after| so_far + &parts.next().unwrap_or_default() + after)
        });
        if !declarations.is_empty() {
            *file += &format!("{declarations}\n");
        }
        format!("({expression})")
    }
}
