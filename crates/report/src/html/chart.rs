//! The plot of measured cost against the bound.

use dashu_int::IBig;
use maud::html;

use crate::Finding;

const WIDTH: f64 = 520.0;
const HEIGHT: f64 = 300.0;
const LEFT: f64 = 66.0;
const RIGHT: f64 = WIDTH - 18.0;
const TOP: f64 = 34.0;
const BOTTOM: f64 = HEIGHT - 48.0;

/// An SVG image of a finding's measurements and its bound. It stands alone, and takes a page's colours inside one.
pub fn plot(finding: &Finding, cost: &str) -> String {
    let float = |value: &IBig| value.to_f64().value().min(1e300);
    let rows = &finding.measurements;
    let measured: Vec<(f64, f64)> = rows.iter().map(|row| (row.size as f64, float(&row.cost))).collect();
    let bound: Vec<(f64, f64)> =
        rows.iter().filter_map(|row| Some((row.size as f64, float(row.bound.as_ref()?)))).collect();
    let across = Axis::up_to(measured.iter().map(|point| point.0));
    let up = Axis::up_to(measured.iter().chain(&bound).map(|point| point.1));
    let x = |value: f64| format!("{:.1}", LEFT + (RIGHT - LEFT) * value / across.end);
    let y = |value: f64| format!("{:.1}", BOTTOM - (BOTTOM - TOP) * value / up.end);
    let curve: Vec<String> =
        bound.iter().map(|(size, value)| format!("{},{}", x(*size), y(*value))).collect();
    let (line, dot) =
        ("fill:none;stroke:var(--accent,#2563eb);stroke-width:2", "fill:var(--measured,#d9480f)");
    let image = html! {
        svg.plot xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } role="img"
            style="font:13px system-ui,sans-serif;fill:var(--quiet,#57606a)" {
            title { "Cost of " (finding.name) " by input size" }
            rect width=(WIDTH) height=(HEIGHT) style="fill:var(--page,#fff)" {}
            @for tick in up.ticks() {
                line x1=(LEFT) x2=(RIGHT) y1=(y(tick)) y2=(y(tick)) style="stroke:var(--rule,#d8dee4)" {}
                text x=(LEFT - 8.0) y=(y(tick)) dy="4" text-anchor="end" { (label(tick)) }
            }
            @for tick in across.ticks() { text x=(x(tick)) y=(BOTTOM + 18.0) text-anchor="middle" { (label(tick)) } }
            text x=((LEFT + RIGHT) / 2.0) y=(HEIGHT - 8.0) text-anchor="middle" { "input size" }
            text transform={ "translate(14," ((TOP + BOTTOM) / 2.0) ") rotate(-90)" } text-anchor="middle" { "cost (" (cost) ")" }
            polyline points=(curve.join(" ")) style=(line) {}
            @for (size, value) in &measured { circle cx=(x(*size)) cy=(y(*value)) r="3.5" style=(dot) {} }
            circle cx=(LEFT + 4.0) cy="14" r="3.5" style=(dot) {}
            text x=(LEFT + 14.0) y="18" { "costliest run found" }
            @if let Some(proof) = finding.proof() {
                line x1=(LEFT + 160.0) x2=(LEFT + 180.0) y1="14" y2="14" style=(line) {}
                text x=(LEFT + 186.0) y="18" { "proved bound, " (proof.order()) }
            }
        }
    };
    image.into_string()
}

/// An axis from 0, with ticks at round numbers.
struct Axis {
    step: f64,
    end: f64,
}

impl Axis {
    fn up_to(values: impl Iterator<Item = f64>) -> Axis {
        let end = values.fold(1.0, f64::max) * 1.03;
        let unit = 10_f64.powf((end / 6.0).log10().floor()).max(1.0);
        let step = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * unit).find(|step| end / step <= 6.0);
        Axis { step: step.unwrap_or(10.0 * unit), end }
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        (0..).map(|index| f64::from(index) * self.step).take_while(|tick| *tick <= self.end)
    }
}

fn label(value: f64) -> String {
    match value {
        1e9.. => format!("{value:.1e}"),
        1e6.. => format!("{}M", value / 1e6),
        1e3.. => format!("{}k", value / 1e3),
        _ => value.to_string(),
    }
}
