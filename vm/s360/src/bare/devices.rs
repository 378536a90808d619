//! The 1052 console, the 2540 reader and punch, and the 1403 printer.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::ebcdic::{fitted, line_bytes, line_text};
use crate::machine::world::{Result, World};
use crate::{CARD_BYTES, ebcdic};

const CONSOLE: u16 = 0x009;
const SECOND_CONSOLE: u16 = 0x01F;
pub const READER: u16 = 0x00C;
const PUNCH: u16 = 0x00D;
const PRINTER: u16 = 0x00E;

/// Five hundred boxes. It bounds the memory that a file of empty lines would take as cards.
const MAX_CARDS: usize = 1_000_000;
const PRINT_POSITIONS: usize = 132;
/// The console takes any length, so this only bounds a data chain.
const MAX_MESSAGE: usize = u16::MAX as usize;

const COMMAND_REJECTED: u8 = 0x80;
const NOT_READY: u8 = 0x40;

/// What a device makes of a command.
pub enum Answer {
    Done,
    Gives(Vec<u8>),
    /// At most so many bytes, through [`Devices::take`].
    Takes(usize),
    /// There is nothing more to read.
    End,
    Check,
}

#[derive(Clone)]
pub struct Devices {
    cards: Rc<[u8]>,
    cards_read: usize,
    /// Why each device's last command gave a unit check.
    sense: BTreeMap<u16, u8>,
    /// Whether the printer has printed on the line where it stands.
    is_line_used: bool,
}

fn whole_cards<'a>(cards: &'a [u8], whose: &str) -> std::result::Result<&'a [u8], String> {
    match cards.len() % CARD_BYTES {
        _ if cards.len() > MAX_CARDS * CARD_BYTES => {
            Err(format!("card {}{whose} is more than the reader holds", MAX_CARDS + 1))
        }
        0 => Ok(cards),
        rest => {
            Err(format!("card {}{whose} has {rest} bytes, not {CARD_BYTES}", cards.len() / CARD_BYTES + 1))
        }
    }
}

/// Cards in EBCDIC are hardly ever UTF-8, and do not end in a line feed.
fn data_cards(data: &[u8]) -> std::result::Result<Vec<u8>, String> {
    let is_text = !data.contains(&0) && (str::from_utf8(data).is_ok() || data.ends_with(b"\n"));
    let lines = data.split_inclusive(|&byte| byte == b'\n').take(MAX_CARDS + 1);
    let cards = if is_text {
        lines.flat_map(|line| fitted(line_bytes(line), CARD_BYTES)).collect()
    } else {
        data.to_vec()
    };
    whole_cards(&cards, " of the reader's file")?;
    Ok(cards)
}

impl Devices {
    pub fn new(deck: &[u8], data: &[u8]) -> std::result::Result<Self, String> {
        if deck.is_empty() {
            return Err("the deck has no cards".into());
        }
        let cards = [whole_cards(deck, "")?, &data_cards(data)?].concat().into();
        Ok(Self { cards, cards_read: 0, sense: BTreeMap::new(), is_line_used: false })
    }

    pub fn has(device: u16) -> bool {
        [CONSOLE, SECOND_CONSOLE, READER, PUNCH, PRINTER].contains(&device)
    }

    pub fn cards_read(&self) -> usize {
        self.cards_read
    }

    /// If it must wait, nothing that matters has changed.
    pub fn begin(&mut self, device: u16, command: u8, world: &mut World) -> Result<Answer> {
        let sense = self.sense.remove(&device).unwrap_or(0);
        Ok(match (device, command) {
            (_, 0x03) | (CONSOLE | SECOND_CONSOLE, 0x0B) => Answer::Done,
            (_, 0x04) => Answer::Gives(vec![sense]),
            (CONSOLE | SECOND_CONSOLE, 0x01 | 0x09) => Answer::Takes(MAX_MESSAGE),
            (CONSOLE | SECOND_CONSOLE, 0x0A) => world.read_line()?.map_or(Answer::End, Answer::Gives),
            (READER, 0x02 | 0x42 | 0x82 | 0xC2) => self.read_card(),
            (PUNCH, 0x01 | 0x41 | 0x81) if world.surroundings.options.punch.is_none() => {
                self.refuse(device, NOT_READY)
            }
            (PUNCH, 0x01 | 0x41 | 0x81) => Answer::Takes(CARD_BYTES),
            (PRINTER, 0x01 | 0x09 | 0x11 | 0x19 | 0x89) => Answer::Takes(PRINT_POSITIONS),
            (PRINTER, 0x0B | 0x13 | 0x1B | 0x8B) => self.print(command, &[], world).map(|()| Answer::Done)?,
            _ => self.refuse(device, COMMAND_REJECTED),
        })
    }

    /// Ends a command that [`Answer::Takes`] a record.
    pub fn take(&mut self, device: u16, command: u8, record: &[u8], world: &mut World) -> Result<()> {
        match (device, command) {
            (PUNCH, _) => world.punch(record).map(drop),
            (PRINTER, _) => self.print(command, record, world),
            (_, 0x01) => world.write(&ebcdic::printable(record, ' ')),
            _ => world.print(record),
        }
    }

    fn refuse(&mut self, device: u16, sense: u8) -> Answer {
        self.sense.insert(device, sense);
        Answer::Check
    }

    fn read_card(&mut self) -> Answer {
        let Some(card) = self.cards.chunks(CARD_BYTES).nth(self.cards_read) else { return Answer::End };
        self.cards_read += 1;
        Answer::Gives(card.to_vec())
    }

    /// Prints, then moves the paper as the top five bits of the command say. Overprinting is a carriage return.
    fn print(&mut self, command: u8, line: &[u8], world: &mut World) -> Result<()> {
        let mut text = line_text(line);
        if !text.is_empty() && std::mem::replace(&mut self.is_line_used, true) {
            text.insert(0, '\r');
        }
        text += match command >> 3 {
            lines @ 0..=3 => &"\n\n\n"[..lines.into()],
            _ if self.is_line_used => "\n\x0C",
            _ => "\x0C",
        };
        self.is_line_used &= command >> 3 == 0;
        world.write(&text)
    }
}
