//! Punching object decks.
//!
//! ```text
//! column  1   2-4   6-8      11-12  15-16  17-72                                  73-80
//!         02  ESD            bytes  ID     name 8, type 1, address 3, flag 1, length 3
//!         02  TXT   address  bytes  ID     bytes                                  sequence
//!         02  RLD            bytes         target 2, holder 2, flag 1, address 3
//!         02  END   entry           ID     or the entry's name
//! ```

use coreloom_s360::CARD_BYTES;
use coreloom_s360::ebcdic::{self, BLANK};

use super::{
    Address, DATA, DATA_BYTES, Entry, ITEM_BYTES, LABEL_CODE, MARK, Module, NAME_BYTES, RelocationKind,
    SectionKind, UNNAMED_CODE, put,
};

/// The bytes of an RLD item that has its IDs.
const RELOCATION_BYTES: usize = 8;

/// IDs are positive halfwords, and two blanks stand for none.
const MAX_IDS: usize = 0x403F;

/// In the flag byte of a pseudo-register's item: it starts on a doubleword.
const DOUBLEWORD_ALIGNED: u8 = 7;

/// The cards of some modules, one deck after another.
///
/// # Errors
/// What the format has no room for.
pub fn write_deck(modules: &[Module]) -> Result<Vec<u8>, String> {
    let mut cards = Vec::new();
    for module in modules {
        let mut punch = Punch { module, ids: Vec::new(), cards: &mut cards };
        punch.dictionary().map_err(|problem| format!("{}: {problem}", module.file))?;
        punch.contents();
    }
    Ok(cards)
}

struct Punch<'a> {
    module: &'a Module,
    /// For each section; 0 if it is not in the deck.
    ids: Vec<u32>,
    cards: &'a mut Vec<u8>,
}

fn name_bytes(name: &str) -> Vec<u8> {
    ebcdic::encode_lossy(&format!("{name:NAME_BYTES$.NAME_BYTES$}"))
}

/// An ESD item, with blanks for its flag and length.
fn item(name: &str, code: u8, address: u32) -> Result<[u8; ITEM_BYTES], String> {
    if name.len() > NAME_BYTES {
        return Err(format!(
            "the external name `{name}` is longer than the {NAME_BYTES} characters that a deck has room for"
        ));
    }
    let mut item = [BLANK; ITEM_BYTES];
    item[..NAME_BYTES].copy_from_slice(&name_bytes(name));
    item[8] = code;
    put(&mut item[9..12], address);
    Ok(item)
}

impl Punch<'_> {
    fn card(&mut self, kind: &str, address: Option<u32>, id: Option<u32>, data: &[u8]) {
        let mut card = [BLANK; CARD_BYTES];
        card[0] = MARK;
        card[1..4].copy_from_slice(&ebcdic::encode_lossy(kind));
        let count = Some(data.len() as u32).filter(|_| kind != "END");
        for (columns, number) in [(5..8, address), (10..12, count), (14..16, id)] {
            number.into_iter().for_each(|number| put(&mut card[columns.clone()], number));
        }
        card[DATA..DATA + data.len()].copy_from_slice(data);
        let sequence = format!("{:08}", self.cards.len() / CARD_BYTES + 1);
        card[DATA + DATA_BYTES..].copy_from_slice(&name_bytes(&sequence));
        self.cards.extend(card);
    }

    fn dictionary(&mut self) -> Result<(), String> {
        let mut items = Vec::new();
        for section in &self.module.sections {
            let is_unnamed = section.kind == SectionKind::Control && section.name.is_empty();
            let code = SectionKind::CODES.iter().find(|(kind, _)| *kind == section.kind);
            let Some(&(_, code)) =
                code.filter(|_| !is_unnamed || section.length > 0 || self.is_named(self.ids.len()))
            else {
                self.ids.push(0);
                continue;
            };
            let mut item =
                item(&section.name, if is_unnamed { UNNAMED_CODE } else { code }, section.address)?;
            if !matches!(section.kind, SectionKind::External | SectionKind::Weak) {
                item[12] = if section.kind == SectionKind::PseudoRegister { DOUBLEWORD_ALIGNED } else { 0 };
                put(&mut item[13..], section.length);
            }
            self.ids.push(items.len() as u32 + 1);
            items.push((Some(items.len() as u32 + 1), item));
        }
        if items.len() > MAX_IDS {
            return Err(format!("a deck has room for {MAX_IDS} sections and external names"));
        }
        for (name, at) in &self.module.labels {
            let mut item = item(name, LABEL_CODE, at.address)?;
            put(&mut item[13..], self.ids[at.section]);
            items.push((None, item));
        }
        for items in items.chunks(DATA_BYTES / ITEM_BYTES) {
            let data: Vec<u8> = items.iter().flat_map(|(_, item)| *item).collect();
            self.card("ESD", None, items[0].0, &data);
        }
        Ok(())
    }

    /// Whether anything refers to a section.
    fn is_named(&self, section: usize) -> bool {
        let Module { labels, relocations, entry, .. } = self.module;
        labels.values().any(|at| at.section == section)
            || relocations.iter().any(|relocation| relocation.target == section)
            || matches!(entry, Some(Entry::At(at)) if at.section == section)
    }

    fn contents(&mut self) {
        let module = self.module;
        for text in &module.texts {
            for (index, bytes) in text.bytes.chunks(DATA_BYTES).enumerate() {
                let Address { section, address } = text.at.plus(index * DATA_BYTES);
                self.card("TXT", Some(address), Some(self.ids[section]), bytes);
            }
        }
        for relocations in module.relocations.chunks(DATA_BYTES / RELOCATION_BYTES) {
            let mut data = vec![0; relocations.len() * RELOCATION_BYTES];
            for (item, relocation) in data.chunks_mut(RELOCATION_BYTES).zip(relocations) {
                put(
                    &mut item[..2],
                    if relocation.kind == RelocationKind::Total { 0 } else { self.ids[relocation.target] },
                );
                put(&mut item[2..4], self.ids[relocation.at.section]);
                item[4] = (relocation.kind as u8) << 4
                    | (relocation.length as u8 - 1) << 2
                    | u8::from(relocation.subtracts) << 1;
                put(&mut item[5..], relocation.at.address);
            }
            self.card("RLD", None, None, &data);
        }
        match &module.entry {
            Some(Entry::At(at)) => self.card("END", Some(at.address), Some(self.ids[at.section]), &[]),
            Some(Entry::Named(name)) => self.card("END", None, None, &name_bytes(name)),
            None => self.card("END", None, None, &[]),
        }
    }
}
