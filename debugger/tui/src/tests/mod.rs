//! The whole screen, driven by events and read from its cells, with CPL as the language.

mod picture;
mod session;

use insta::assert_snapshot;
use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEventKind};
use ratatui::style::Color;

use self::session::{Session, mouse};
use crate::layout::Pane;

const SQUARES: &str = "\
|| Squares, 漢字 and cafe\u{301}\tline up.
let Table = Newarray[real, (1, 1000000)]
let Total = 0
let routine Note[n] be
$( Table[n] := n * n
   Total := Total + Table[n] $)
for i = 1 to 3 do
$( Note[i]
   Print['total', Total] $)
";

fn in_a_call() -> Session {
    let mut session = Session::new("squares.cpl", SQUARES, (80, 24));
    session.keys(":break 6\nc:display Total\nc");
    session
}

#[test]
fn it_fits_each_size() {
    let mut session = in_a_call();
    for (width, height) in [(80, 24), (120, 36), (40, 12)] {
        session.resize(width, height);
        assert_snapshot!(format!("{width}x{height}"), session.text());
    }
}

#[test]
fn the_machine_and_the_help_fit_80_columns() {
    assert_snapshot!("machine", in_a_call().keys("m").text());
    assert_snapshot!("help", in_a_call().keys("?").text());
}

#[test]
fn a_million_elements_unfold_and_stay_unfolded() {
    let mut session = in_a_call();
    session.click_on("Table = [").keys("z").shows("[2] = 4").keys("c").shows("[3] = 9");
    session.send(Event::Key(KeyCode::End.into())).shows("[1000000] = ");
}

#[test]
fn only_changed_values_stand_out() {
    let mut session = in_a_call();
    session.keys("n");
    assert_eq!(session.cell_after("Total = ").fg, Color::Yellow);
    session.keys("i");
    assert_eq!(session.cell_after("Total = ").fg, Color::Reset);
}

#[test]
fn why_goes_back_to_the_change_of_the_selected_element() {
    let mut session = in_a_call();
    session.click_on("Table = [").keys("jw").shows("why Table[1]").shows("▶  5").shows("[1] = 0");
}

#[test]
fn the_source_follows_the_selected_frame() {
    in_a_call().keys("u").shows("▷  8").keys("d").shows("●▶  6");
}

#[test]
fn the_mouse_sets_breakpoints_and_travels_in_time() {
    let mut session = Session::new("squares.cpl", SQUARES, (80, 24));
    session.click_on("9    Print").keys("cc").shows("●▶  9").shows("total 1");
    let start = session.screen.timeline;
    session.send(mouse(MouseEventKind::Down(MouseButton::Left), start.x, start.y));
    assert_eq!(session.screen.debugger.position(), 0);
    assert!(!session.text().contains("total 1"));
}

#[test]
fn a_waiting_program_borrows_the_keyboard() {
    let mut session = Session::new("a.cpl", "let a = 0\nRead[a]\nPrint[a + 1]\n", (80, 24));
    session.keys("c").shows("waiting for input").keys("41\n").shows("42").shows("exited 0");
    assert_eq!(session.screen.plan.focus, Pane::Source);
}

#[test]
fn pasted_text_is_not_taken_for_keys() {
    let mut session = in_a_call();
    session.send(Event::Paste("q\n\x1B[2J".into())).shows(":q ␛[2J");
    assert!(!session.screen.has_quit());
}

#[test]
fn no_keys_clicks_or_sizes_break_it() {
    use KeyCode::*;
    const LETTERS: &str = "snfciSNFCItgrbwWapexud.[]mz:?123456789jkhl 漢\u{301}\x1B";
    let codes = [Enter, Enter, Esc, Tab, BackTab, Up, Down, Left, Right, Home, End, PageUp, PageDown, Delete];
    let buttons =
        [MouseEventKind::Down(MouseButton::Left), MouseEventKind::ScrollUp, MouseEventKind::ScrollDown];
    let program =
        SQUARES.replace("1000000", "50") + "Print['\x1B[2J\u{9B}'] || \x07\nRead[Total]\nPrint[1/0]\n";
    for seed in 0..8 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut session = Session::new("a\x1B.cpl", &program, (0, 0));
        for _ in 0..600 {
            let letter = Char(random.choice(LETTERS.chars().collect::<Vec<_>>()).unwrap());
            match random.u8(..20) {
                0 => session.resize(random.u16(..6), random.u16(..8)),
                1 | 2 => session.resize(random.u16(..140), random.u16(..40)),
                3..7 => {
                    session.send(mouse(random.choice(buttons).unwrap(), random.u16(..100), random.u16(..30)))
                }
                7..12 => session.send(Event::Key(random.choice(codes).unwrap().into())),
                12 => session.send(Event::Key(KeyEvent::new(letter, KeyModifiers::CONTROL))),
                _ => session.send(Event::Key(letter.into())),
            };
            for cell in &session.buffer().content {
                assert!(!cell.symbol().contains(char::is_control) && cell.bg == Color::Reset, "seed {seed}");
            }
        }
    }
}
