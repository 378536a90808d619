//! The README's picture is the screen's own cells, as SVG.

use std::fs;
use std::path::Path;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

use super::session::Session;

const CELL_WIDTH: usize = 9;
const CELL_HEIGHT: usize = 18;
const PAPER: &str = "#1c1f26";

fn ink(colour: Color) -> &'static str {
    match colour {
        Color::Red => "#f07178",
        Color::Green => "#98c379",
        Color::Yellow => "#e5c07b",
        Color::Magenta => "#c792ea",
        Color::Cyan => "#5fc4d0",
        _ => "#d5d9e0",
    }
}

/// A word of one style. Each is placed by itself, so that columns line up in any font.
fn word(cells: &[Cell], x: usize, y: usize) -> String {
    let (has, width) = (|modifier| cells[0].modifier.contains(modifier), cells.len() * CELL_WIDTH);
    let (mut svg, mut fill) = (String::new(), ink(cells[0].fg));
    if has(Modifier::REVERSED) {
        svg = format!(r#"<rect x="{x}" y="{y}" width="{width}" height="{CELL_HEIGHT}" fill="{fill}"/>"#);
        fill = PAPER;
    }
    let text: String = cells.iter().map(Cell::symbol).collect();
    if text.trim().is_empty() {
        return svg;
    }
    let looks = [
        (Modifier::BOLD, r#" font-weight="bold""#),
        (Modifier::DIM, r#" opacity=".55""#),
        (Modifier::ITALIC, r#" font-style="italic""#),
        (Modifier::UNDERLINED, r#" text-decoration="underline""#),
    ];
    let looks: String = looks.iter().filter(|look| has(look.0)).map(|look| look.1).collect();
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    svg + &format!(r#"<text x="{x}" y="{}" textLength="{width}" fill="{fill}"{looks}>{text}</text>"#, y + 14)
}

fn picture(buffer: &Buffer) -> String {
    let columns = usize::from(buffer.area.width);
    let (width, height) = ((columns + 2) * CELL_WIDTH, usize::from(buffer.area.height + 1) * CELL_HEIGHT);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-size="15"
font-family="DejaVu Sans Mono,Menlo,Consolas,monospace">
<rect width="{width}" height="{height}" rx="8" fill="{PAPER}"/>
"#
    );
    let look = |cell: &Cell| (cell.style(), cell.symbol() == " ");
    for (row, cells) in buffer.content.chunks(columns).enumerate() {
        let mut x = CELL_WIDTH;
        for run in cells.chunk_by(|one, next| look(one) == look(next)) {
            svg += &word(run, x, row * CELL_HEIGHT + CELL_HEIGHT / 2);
            x += run.len() * CELL_WIDTH;
        }
        svg.push('\n');
    }
    svg + "</svg>\n"
}

#[test]
fn the_picture_of_the_screen_is_current() {
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let program = fs::read_to_string(project.join("examples/queens.cpl")).unwrap();
    let mut session = Session::new("queens.cpl", &program, (120, 36));
    session.keys(":break 24 if Solutions = 1\nc:display Solutions\n:display Queen[Row]\nccCn");
    let (path, current) = (project.join("docs/debugger-screen.svg"), picture(session.buffer()));
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return fs::write(path, current).unwrap();
    }
    let is_current = fs::read_to_string(path).unwrap() == current;
    assert!(
        is_current,
        "docs/debugger-screen.svg is stale: UPDATE_DOCS=1 cargo test -p coreloom-tui picture"
    );
}
