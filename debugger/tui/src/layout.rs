//! Where the panes go. The program's terminal always has a place, and so does the focused pane.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

/// The least width with room for the machine's column between the source and the variables.
const THREE_COLUMNS: u16 = 110;

/// The panes, in the order of their numbers and of the Tab key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Source,
    Variables,
    Watches,
    Stack,
    Instructions,
    Machine,
    Program,
    Messages,
    Memory,
}

use Pane::{Instructions, Machine, Memory, Messages, Program, Source, Stack, Variables, Watches};

impl Pane {
    pub const ALL: [Self; 9] =
        [Source, Variables, Watches, Stack, Instructions, Machine, Program, Messages, Memory];

    pub fn title(self) -> String {
        format!("{} {self:?}", self as usize + 1)
    }
}

/// All that decides the layout, but the size.
#[derive(Clone, Copy)]
pub struct Plan {
    pub focus: Pane,
    pub is_zoomed: bool,
    /// Whether a screen with one side column gives it to the machine, not to the variables.
    pub prefers_machine: bool,
    pub has_source: bool,
    pub has_memory: bool,
    pub watch_count: usize,
    /// The rows of the last command's answer, for which the lower panes grow.
    pub answer_rows: usize,
}

/// A pane's place: a title, a rule on its left unless it is at the edge, and its contents.
#[derive(Clone, Copy)]
pub struct Place {
    pub pane: Pane,
    pub outer: Rect,
}

impl Place {
    pub fn inner(self) -> Rect {
        let Rect { x, y, width, height } = self.outer;
        let rule = u16::from(x > 0);
        Rect::new(x + rule, y + 1, width.saturating_sub(rule), height.saturating_sub(1))
    }
}

impl Plan {
    pub fn has(&self, pane: Pane) -> bool {
        (pane != Source || self.has_source) && (pane != Memory || self.has_memory)
    }

    /// The pane that shows where the program stands.
    pub fn code_pane(&self) -> Pane {
        if self.has_source { Source } else { Instructions }
    }

    pub fn focus_on(&mut self, pane: Pane) {
        self.focus = if self.has(pane) { pane } else { self.code_pane() };
        match self.focus {
            Variables | Watches | Stack => self.prefers_machine = false,
            Machine | Memory => self.prefers_machine = true,
            Instructions => self.prefers_machine |= self.has_source,
            Source | Program | Messages => {}
        }
    }

    pub fn arrange(&self, area: Rect) -> Vec<Place> {
        let answer = u16::try_from(self.answer_rows + 1).unwrap_or(u16::MAX).min(area.height / 3 * 2);
        let lower_height = (area.height / 3).min(area.height / 6 + 4).max(answer);
        let [upper, lower] = Layout::vertical([Fill(1), Length(lower_height)]).areas(area);
        let mut places = match (self.is_zoomed, self.focus) {
            (true, Program) => vec![(Program, area)],
            (true, pane) => vec![(pane, upper), (Program, lower)],
            (false, _) => {
                let [program, messages] = Layout::horizontal([Fill(1), Fill(1)]).areas(lower);
                [self.columns(upper), vec![(Program, program), (Messages, messages)]].concat()
            }
        };
        places.retain(|(_, outer)| !outer.is_empty());
        places.into_iter().map(|(pane, outer)| Place { pane, outer }).collect()
    }

    fn columns(&self, area: Rect) -> Vec<(Pane, Rect)> {
        if area.width >= THREE_COLUMNS {
            let [code, machine, values] = Layout::horizontal([Fill(9), Fill(5), Fill(5)]).areas(area);
            return [vec![(self.code_pane(), code)], self.machine_column(machine), self.value_column(values)]
                .concat();
        }
        let [code, side] = Layout::horizontal([Fill(5), Fill(3)]).areas(area);
        let side = if self.prefers_machine { self.machine_column(side) } else { self.value_column(side) };
        [vec![(self.code_pane(), code)], side].concat()
    }

    fn machine_column(&self, area: Rect) -> Vec<(Pane, Rect)> {
        let mut panes = vec![Machine];
        if self.has_source {
            panes.insert(0, Instructions);
        }
        if self.has_memory {
            panes.push(Memory);
        }
        let areas = Layout::vertical(vec![Fill(1); panes.len()]).split(area);
        panes.into_iter().zip(areas.iter().copied()).collect()
    }

    fn value_column(&self, area: Rect) -> Vec<(Pane, Rect)> {
        let most = area.height / 3;
        let wanted = if self.focus == Watches { most } else { self.watch_count.clamp(1, 100) as u16 + 1 };
        let heights = [Fill(1), Length(wanted.min(most)), Length(area.height.div_ceil(4))];
        [Variables, Watches, Stack].into_iter().zip(Layout::vertical(heights).areas::<3>(area)).collect()
    }
}
