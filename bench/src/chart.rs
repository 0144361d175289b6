//! The ratios as a small table and as a bar chart.

use crate::contest::Outcome;
use crate::problem::Job;
use std::fmt::Write;

fn distinct<T: PartialEq>(outcomes: &[Outcome], key: impl Fn(&Outcome) -> T) -> Vec<T> {
    outcomes.iter().map(key).fold(Vec::new(), |mut seen, key| {
        if !seen.contains(&key) {
            seen.push(key);
        }
        seen
    })
}

fn cell(outcomes: &[Outcome], job: Job, order: usize) -> impl Iterator<Item = &Outcome> {
    outcomes.iter().filter(move |outcome| outcome.case.job == job && outcome.case.order == order)
}

/// A row for each job and a column for each order. A cell has a ratio for each thread count.
pub fn summary(outcomes: &[Outcome]) -> String {
    let orders = distinct(outcomes, |outcome| outcome.case.order);
    let heads: Vec<_> = orders.iter().map(usize::to_string).collect();
    let mut table =
        format!("| job | {} |\n|---|{}\n", heads.join(" | "), "---|".repeat(orders.len()));
    for job in distinct(outcomes, |outcome| outcome.case.job) {
        let ratios = |&order: &usize| {
            cell(outcomes, job, order)
                .map(|outcome| format!("{:.2}", outcome.ratio))
                .collect::<Vec<_>>()
                .join(" / ")
        };
        writeln!(
            table,
            "| {} | {} |",
            job.title(),
            orders.iter().map(ratios).collect::<Vec<_>>().join(" | ")
        )
        .unwrap();
    }
    table
}

/// An SVG with a panel for each job.
pub fn draw(outcomes: &[Outcome]) -> String {
    const PANEL: usize = 200;
    const BASE: f64 = 250.0;
    const COLOURS: [&str; 2] = ["#1f5fa8", "#8fbce6"];
    let (jobs, orders) = (
        distinct(outcomes, |outcome| outcome.case.job),
        distinct(outcomes, |outcome| outcome.case.order),
    );
    let top = outcomes.iter().map(|outcome| outcome.ratio).fold(2.0, f64::max).ceil();
    let (width, height_of) = (40 + PANEL * jobs.len(), |ratio: f64| ratio / top * 190.0);
    let mut shapes = vec![format!(r#"<rect width="{width}" height="290" fill="white"/>"#)];
    let text = |x: usize, y: f64, size: usize, words: &str| {
        format!(
            r#"<text x="{x}" y="{y:.0}" font-size="{size}" text-anchor="middle">{words}</text>"#
        )
    };
    shapes.push(text(width / 2, 20.0, 14, "Speed relative to the fastest of OpenBLAS, MKL and faer (dark: 1 thread, light: 2 threads)"));
    for level in 0..=top as usize {
        let (y, colour) =
            (BASE - height_of(level as f64), if level == 1 { "#c0392b" } else { "#dddddd" });
        shapes.push(format!(r#"<path d="M30 {y:.0}H{width}" stroke="{colour}"/>"#));
        shapes.push(text(16, y + 4.0, 11, &format!("{level}×")));
    }
    for (panel, &job) in jobs.iter().enumerate() {
        let left = 40 + panel * PANEL;
        shapes.push(text(left + PANEL / 2 - 10, 48.0, 11, &job.title()));
        shapes.push(text(left + PANEL / 2 - 10, BASE + 32.0, 11, "order"));
        for (column, &order) in orders.iter().enumerate() {
            let x = left + column * (PANEL - 20) / orders.len();
            shapes.push(text(x + 14, BASE + 15.0, 11, &order.to_string()));
            for (bar, outcome) in cell(outcomes, job, order).enumerate() {
                let (x, height, colour) = (
                    x + 14 * bar,
                    height_of(outcome.ratio),
                    COLOURS[usize::from(outcome.threads > 1)],
                );
                shapes.push(format!(
                    r#"<rect x="{x}" y="{:.1}" width="13" height="{height:.1}" fill="{colour}"/>"#,
                    BASE - height
                ));
            }
        }
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} 290\" font-family=\"sans-serif\">\n{}\n</svg>\n",
        shapes.join("\n")
    )
}
