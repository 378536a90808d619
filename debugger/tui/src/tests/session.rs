//! A screen on a CPL program, drawn to memory after each event.

use std::sync::Arc;

use coreloom_debugger::{Debugger, Program, Settings};
use coreloom_engine::Engine;
use coreloom_machine::{Host, Machine, MemoryHost, Source};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::{Buffer, Cell};
use ratatui::crossterm::event::{Event, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};

use crate::screen::Screen;
use crate::{Options, text};

struct Cpl(Arc<Source>, MemoryHost);

impl Program for Cpl {
    fn start(&mut self) -> Result<Box<dyn Machine>, String> {
        let compilation = coreloom_cpl::compile(&self.0);
        let module = compilation.module.ok_or_else(|| format!("{:?}", compilation.diagnostics))?;
        let mut engine = Engine::new(coreloom_engine::Options::default());
        engine.add_runtime(coreloom_cpl::runtime(false));
        engine.start(Arc::new(coreloom_bytecode::verify(module).unwrap())).unwrap();
        Ok(Box::new(engine))
    }

    fn host(&mut self) -> &mut dyn Host {
        &mut self.1
    }

    fn take_interrupt(&mut self) -> bool {
        false
    }
}

pub fn mouse(kind: MouseEventKind, column: u16, row: u16) -> Event {
    Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE })
}

pub struct Session {
    pub screen: Screen,
    terminal: Terminal<TestBackend>,
    drawn: Buffer,
}

impl Session {
    pub fn new(name: &str, program: &str, (width, height): (u16, u16)) -> Self {
        let program = Cpl(Source::new(name, program), MemoryHost::default());
        let screen =
            Screen::new(Debugger::new(Box::new(program), Settings::default()).unwrap(), Options::default());
        let terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        let mut session = Self { screen, terminal, drawn: Buffer::default() };
        session.resize(width, height);
        session
    }

    pub fn send(&mut self, event: Event) -> &mut Self {
        self.screen.handle(event);
        self.screen.advance();
        while self.screen.is_busy() {
            self.screen.advance();
        }
        self.drawn = self.terminal.draw(|frame| self.screen.draw(frame)).unwrap().buffer.clone();
        self
    }

    pub fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.terminal.backend_mut().resize(width, height);
        self.send(Event::Resize(width, height))
    }

    pub fn keys(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.send(Event::Key(if key == '\n' { KeyCode::Enter } else { KeyCode::Char(key) }.into()));
        }
        self
    }

    #[track_caller]
    pub fn click_on(&mut self, wanted: &str) -> &mut Self {
        let (column, row) = self.find(wanted);
        self.send(mouse(MouseEventKind::Down(MouseButton::Left), column, row))
    }

    #[track_caller]
    pub fn shows(&mut self, wanted: &str) -> &mut Self {
        self.find(wanted);
        self
    }

    #[track_caller]
    pub fn cell_after(&self, wanted: &str) -> &Cell {
        let (column, row) = self.find(wanted);
        &self.drawn[(column + text::width(wanted) as u16, row)]
    }

    pub fn buffer(&self) -> &Buffer {
        &self.drawn
    }

    /// The cells as text, without those that wide characters cover.
    pub fn text(&self) -> String {
        let row = |cells: &[Cell]| {
            let mut row = String::new();
            while let Some(cell) = cells.get(text::width(&row)) {
                row += cell.symbol();
            }
            row.trim_end().to_owned() + "\n"
        };
        self.drawn.content.chunks(self.drawn.area.width.into()).map(row).collect()
    }

    #[track_caller]
    fn find(&self, wanted: &str) -> (u16, u16) {
        let all = self.text();
        let found = all.lines().zip(0..).find_map(|(line, row)| Some((line.split_once(wanted)?.0, row)));
        let Some((before, row)) = found else { panic!("no {wanted:?} in\n{all}") };
        (text::width(before) as u16, row)
    }
}
