//! The recursion tree of a small input, with the cost of each level.

use dashu_int::IBig;
use maud::{Markup, html};

use crate::TreeNode;

const ROW: f64 = 58.0;
const BOX: f64 = 36.0;
/// The width of one character of a label.
const LETTER: f64 = 7.4;
/// The room for the column of level costs.
const MARGIN: f64 = 76.0;

/// Draws nodes that come parents first.
pub fn figure(nodes: &[TreeNode]) -> Markup {
    let parent = |index: usize| nodes[index].parent.filter(|parent| *parent < index);
    // Each node is as wide as its leaves, and stands in the middle of them.
    let mut leaves = vec![0.0_f64; nodes.len()];
    for index in (0..nodes.len()).rev() {
        leaves[index] = leaves[index].max(1.0);
        if let Some(parent) = parent(index) {
            leaves[parent] += leaves[index];
        }
    }
    let (mut level, mut middle, mut free) =
        (vec![0_usize; nodes.len()], vec![0.0; nodes.len()], vec![0.0; nodes.len()]);
    let mut totals: Vec<IBig> = Vec::new();
    for (index, node) in nodes.iter().enumerate() {
        if let Some(parent) = parent(index) {
            (level[index], free[index]) = (level[parent] + 1, free[parent]);
            free[parent] += leaves[index];
        }
        middle[index] = free[index] + leaves[index] / 2.0;
        totals.resize(totals.len().max(level[index] + 1), IBig::ZERO);
        totals[level[index]] += &node.cost;
    }
    let cell = nodes.iter().map(|node| node.label.chars().count()).max().unwrap_or(0) as f64 * LETTER + 18.0;
    let (width, height) = (MARGIN + cell * leaves[0], ROW * totals.len() as f64 + 10.0);
    let x = |index: usize| MARGIN + middle[index] * cell;
    let top = |level: usize| 24.0 + ROW * level as f64;
    html! {
        p.quiet {
            "The calls that " code { (nodes[0].call) } " makes, each with what it pays itself, helpers included. "
            "In all it costs " (totals.iter().sum::<IBig>()) "."
        }
        figure.scroll { svg.tree viewBox={ "0 0 " (width) " " (height) } width=(width) style={ "max-width:100%;min-width:" ((width * 0.65).round()) "px" } role="img" aria-label="Recursion tree" {
            text.heading x="0" y="12" { "level cost" }
            @for (level, total) in totals.iter().enumerate() { text.total x="28" y=(top(level) + 23.0) { (total) } }
            @for (index, node) in nodes.iter().enumerate() {
                @let y = top(level[index]);
                @if let Some(parent) = parent(index) { line x1=(x(parent)) y1=(y - ROW + BOX) x2=(x(index)) y2=(y) {} }
                g {
                    title { (node.call) }
                    rect x=(x(index) - cell / 2.0 + 4.0) y=(y) width=(cell - 8.0) height=(BOX) rx="6" {}
                    text x=(x(index)) y=(y + 15.0) { (node.label) }
                    text.paid x=(x(index)) y=(y + 30.0) { (node.cost) }
                }
            }
        } }
    }
}
