//! Laying a forest out as SVG.
//!
//! General graph layouts reorder nodes to save crossings. A parse must read from left to right, so here the
//! tokens stand in a row, and each node stands over the middle of its span, as near as its neighbours allow.

use super::node::Node;
use super::shapes::{Colours, Shape, ShapeRole, shapes};
use crate::common::error::Error;
use crate::common::error::excerpt::printable;
use crate::support::components::Components;
use unicode_width::UnicodeWidthStr;

/// The most shapes and arrows together. Beyond that nobody could read the picture.
const MOST_PARTS: usize = 3_000;

// These are in pixels.
const CHARACTER: f64 = 8.0;
const HEIGHT: f64 = 24.0;
const ROW: f64 = 56.0;
const GAP: f64 = 24.0;
/// How many steps to each side an arrow looks for a free lane.
const LANES: u32 = 60;

crate::ids! {
    struct ShapeId;
}

pub(super) fn svg(root: Node<'_>) -> Result<String, Error> {
    Ok(render(&shapes(root, MOST_PARTS)?))
}

fn render(shapes: &[Shape]) -> String {
    let widths: Vec<f64> = shapes
        .iter()
        .map(|shape| shape.text.width() as f64 * CHARACTER + 16.0)
        .collect();
    let levels = levels(shapes);
    let xs = centres(shapes, &widths, &levels);
    let top = levels.iter().copied().max().unwrap_or(0);
    let y = |index: usize| GAP + HEIGHT / 2.0 + (top - levels[index]) as f64 * ROW;
    let width = xs.iter().zip(&widths).map(|(x, width)| x + width / 2.0).fold(0.0, f64::max) + GAP;
    let height = top as f64 * ROW + HEIGHT + 2.0 * GAP;

    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"monospace\" font-size=\"13\" text-anchor=\"middle\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    for (index, shape) in shapes.iter().enumerate() {
        let colour = if shape.role == ShapeRole::Node {
            "#607080"
        } else {
            shape.role.colours().outline
        };
        let dashes = if shape.role == ShapeRole::Ambiguous {
            " stroke-dasharray=\"4 3\""
        } else {
            ""
        };
        for &child in &shape.children {
            let x1 = xs[index];
            let y1 = y(index) + HEIGHT / 2.0;
            let x2 = xs[child];
            let y2 = y(child) - HEIGHT / 2.0;
            // An arrow that passes rows, or climbs back round a cycle, keeps to a lane between their shapes.
            let parent = levels[index];
            let below = levels[child];
            let passed = if parent > below {
                below + 1..parent
            } else {
                parent..below + 1
            };
            let in_the_way: Vec<usize> = (0..shapes.len()).filter(|&other| passed.contains(&levels[other])).collect();
            let is_free = |x: &f64| {
                in_the_way
                    .iter()
                    .all(|&other| (x - xs[other]).abs() > widths[other] / 2.0 + 3.0)
            };
            let lanes = (0..LANES).flat_map(|step| [1.0, -1.0].map(|side| x2 + side * 3.0 * f64::from(step)));
            let lane = lanes.filter(|&x| x > 0.0).find(is_free).unwrap_or(x2);
            let path = if passed.is_empty() {
                bend(x1, y1, x2)
            } else {
                let gap = ROW - HEIGHT;
                format!("{}V{:.0}{}", bend(x1, y1, lane), y2 - gap, bend(lane, y2 - gap, x2))
            };
            out += &format!("<path d=\"M{x1:.0} {y1:.0}{path}\" fill=\"none\" stroke=\"{colour}\"{dashes}/>\n");
        }
    }
    for (index, Shape { role, text, span, .. }) in shapes.iter().enumerate() {
        let Colours { fill, outline } = role.colours();
        let (class, radius, stroke) = match role {
            ShapeRole::Node => ("node", 4, 1),
            ShapeRole::Ambiguous => ("ambiguous", 4, 3),
            ShapeRole::Alternative => ("alternative", 12, 1),
            ShapeRole::Token => ("token", 0, 1),
        };
        let text = printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let x = xs[index];
        let y = y(index);
        let width = widths[index];
        out += &format!(
            "<g class=\"{class}\" data-span=\"{} {}\">\
             <rect x=\"{:.0}\" y=\"{:.0}\" width=\"{width:.0}\" height=\"{HEIGHT}\" rx=\"{radius}\" \
             fill=\"{fill}\" stroke=\"{outline}\" stroke-width=\"{stroke}\"/>\
             <text x=\"{x:.0}\" y=\"{:.0}\" xml:space=\"preserve\">{text}</text></g>\n",
            span.start,
            span.end,
            x - width / 2.0,
            y - HEIGHT / 2.0,
            y + 4.0,
        );
    }
    out + "</svg>\n"
}

/// A curve from `x` to `to`, down across the gap between two rows.
fn bend(x: f64, y: f64, to: f64) -> String {
    let middle = y + (ROW - HEIGHT) / 2.0;
    let end = y + ROW - HEIGHT;
    format!("C{x:.0} {middle:.0} {to:.0} {middle:.0} {to:.0} {end:.0}")
}

/// How many rows above the tokens each shape stands: one more than its highest child, cycles apart.
fn levels(shapes: &[Shape]) -> Vec<usize> {
    let children = |id: ShapeId| shapes[id.0 as usize].children.iter().map(|&child| ShapeId(child as u32));
    let mut levels = vec![0; shapes.len()];
    for component in Components::find(shapes.len(), children).iter() {
        // A component lists its members from the top down.
        for index in component
            .iter()
            .rev()
            .map(|id| id.0 as usize)
            .filter(|&index| shapes[index].role != ShapeRole::Token)
        {
            levels[index] = 1 + shapes[index].children.iter().map(|&child| levels[child]).max().unwrap_or(0);
        }
    }
    // The alternatives of a node stand side by side, just under it.
    for (index, shape) in shapes
        .iter()
        .enumerate()
        .filter(|(_, shape)| shape.role == ShapeRole::Ambiguous)
    {
        for &alternative in &shape.children {
            levels[alternative] = levels[index].max(2) - 1;
        }
    }
    levels
}

fn centres(shapes: &[Shape], widths: &[f64], levels: &[usize]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..shapes.len()).collect();
    order.sort_by_key(|&index| (levels[index], shapes[index].span.start, shapes[index].span.end));
    let mut xs = vec![0.0; shapes.len()];
    // A token's column is as wide as any node that covers that token alone.
    let column = |token: usize| {
        let alone = (0..shapes.len()).filter(|&other| shapes[other].span == shapes[token].span);
        alone.map(|other| widths[other]).fold(0.0, f64::max)
    };
    let mut edge = GAP;
    for &token in order.iter().take_while(|&&index| levels[index] == 0) {
        xs[token] = edge + column(token) / 2.0;
        edge += column(token) + GAP;
    }
    let tokens = order.partition_point(|&index| levels[index] == 0);
    for row in order[tokens..].chunk_by(|&a, &b| levels[a] == levels[b]) {
        let mut wishes: Vec<(f64, usize)> = Vec::new();
        for &index in row {
            let placed = shapes[index].children.iter().filter(|&&child| levels[child] < levels[index]);
            let placed: Vec<f64> = placed.map(|&child| xs[child]).collect();
            let before = order[..tokens]
                .iter()
                .rfind(|&&token| shapes[token].span.end <= shapes[index].span.start);
            let wish = match (placed.first(), placed.last()) {
                (Some(first), Some(last)) => (first + last) / 2.0,
                _ => before.map_or(GAP, |&token| xs[token] + (column(token) + GAP) / 2.0),
            };
            wishes.push((wish, index));
        }
        wishes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut edge = GAP;
        for (wish, index) in wishes {
            xs[index] = wish.max(edge + widths[index] / 2.0);
            edge = xs[index] + widths[index] / 2.0 + GAP / 2.0;
        }
    }
    xs
}
