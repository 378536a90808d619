//! Reading object decks, whose layout is drawn in `write.rs`. Nothing on a card is trusted.

use std::collections::HashMap;

use coreloom_s360::ebcdic::{self, BLANK};
use coreloom_s360::{CARD_BYTES, STORAGE_BYTES};

use super::{
    Address, DATA, DATA_BYTES, Entry, ITEM_BYTES, LABEL_CODE, MARK, Module, NAME_BYTES, Relocation,
    RelocationKind, Section, SectionKind, Text, UNNAMED_CODE, number,
};

type Result<T> = std::result::Result<T, String>;

/// Whether a file starts like an object deck.
pub fn is_deck(bytes: &[u8]) -> bool {
    matches!(bytes, [MARK, a, b, c, ..] if ["ESD", "SYM", "TXT", "RLD", "END"].contains(&name(&[*a, *b, *c]).as_str()))
}

/// The modules in the cards of `file`.
///
/// # Errors
/// What is wrong, with the number of the card.
pub fn read_deck(file: &str, bytes: &[u8]) -> Result<Vec<Module>> {
    let (cards, rest) = bytes.as_chunks::<CARD_BYTES>();
    if !cards.iter().any(|card| is_deck(card)) && !is_deck(rest) {
        return Err(
            "card 1: this is not an object deck, whose cards are in EBCDIC and start with X'02'".into()
        );
    }
    let (mut modules, mut open) = (Vec::new(), None);
    for (card, count) in cards.iter().zip(1..).filter(|(card, _)| is_deck(*card)) {
        let kind = name(&card[1..4]);
        let reader: &mut Reader = open.get_or_insert_default();
        match kind.as_str() {
            "ESD" => reader.dictionary(card),
            "TXT" => reader.text(card),
            "RLD" => reader.relocations(card),
            "END" => reader.end(card),
            _ => Ok(()),
        }
        .map_err(|problem| format!("card {count} ({kind}): {problem}"))?;
        modules.extend(
            open.take_if(|_| kind == "END").map(|reader| Module { file: file.to_owned(), ..reader.module }),
        );
    }
    match open {
        _ if !rest.is_empty() => {
            Err(format!("card {}: it has only {} of its {CARD_BYTES} columns", cards.len() + 1, rest.len()))
        }
        Some(_) => Err(format!("card {}: the deck stops here, without an END card", cards.len())),
        None => Ok(modules),
    }
}

fn name(bytes: &[u8]) -> String {
    ebcdic::printable(bytes, '?').trim_end().to_owned()
}

fn data(card: &[u8]) -> Result<&[u8]> {
    match number(&card[10..12]) as usize {
        count @ ..=DATA_BYTES => Ok(&card[DATA..DATA + count]),
        count => Err(format!("it claims {count} bytes, but has room for {DATA_BYTES}")),
    }
}

#[derive(Default)]
struct Reader {
    module: Module,
    /// The index of the section with each ID.
    ids: HashMap<u32, usize>,
    /// Each with the ID of its section, which may come later, and its address.
    labels: Vec<(String, u32, u32)>,
    /// The sections whose ESD items leave their length to the text, or to the END card.
    unsized_sections: Vec<bool>,
}

impl Reader {
    fn section(&self, id: u32) -> Result<usize> {
        self.ids.get(&id).copied().ok_or_else(|| format!("no ESD item has the ID {id}"))
    }

    /// Checks that `length` bytes at an address are in the control section with an ID.
    fn address(&mut self, id: u32, address: u32, length: usize) -> Result<Address> {
        let (index, end) = (self.section(id)?, address + length as u32);
        let section = &mut self.module.sections[index];
        if section.kind != SectionKind::Control {
            return Err(format!("ID {id} is not a control section"));
        }
        if self.unsized_sections[index] && end <= STORAGE_BYTES {
            section.length = section.length.max(end.saturating_sub(section.address));
        }
        if address < section.address || end > section.address + section.length {
            return Err(format!("address {address:06X} is outside the section `{}`", section.name));
        }
        Ok(Address { section: index, address })
    }

    /// Some assemblers do not count the blank end of the last item.
    fn dictionary(&mut self, card: &[u8]) -> Result<()> {
        let (count, mut id) = (data(card)?.len().div_ceil(ITEM_BYTES), number(&card[14..16]));
        if count > DATA_BYTES / ITEM_BYTES {
            return Err("it claims more than three items".into());
        }
        for item in card[DATA..].chunks(ITEM_BYTES).take(count) {
            let (name, code, address) = (name(&item[..NAME_BYTES]), item[8], number(&item[9..12]));
            if code == LABEL_CODE {
                self.labels.push((name, number(&item[14..]), address));
                continue;
            }
            let known = SectionKind::CODES.iter().find(|(_, known)| *known == code).map(|&(kind, _)| kind);
            let kind = known.or((code == UNNAMED_CODE).then_some(SectionKind::Control));
            let kind = kind.ok_or_else(|| format!("`{name}` has the unknown type {code:02X}"))?;
            let (address, length) = match kind {
                SectionKind::External | SectionKind::Weak => (0, 0),
                SectionKind::PseudoRegister => (0, number(&item[13..])),
                _ => (address, number(&item[13..])),
            };
            if self.ids.insert(id, self.module.sections.len()).is_some() {
                return Err(format!("the ID {id} is given twice"));
            }
            self.module.sections.push(Section { name, kind, address, length, mention: None });
            self.unsized_sections.push(kind == SectionKind::Control && length == 0);
            id += 1;
        }
        Ok(())
    }

    fn text(&mut self, card: &[u8]) -> Result<()> {
        let bytes = data(card)?.to_vec();
        let at = self.address(number(&card[14..16]), number(&card[5..8]), bytes.len())?;
        self.module.texts.push(Text { at, bytes });
        Ok(())
    }

    /// The flags are `TTTTLLSN`: type, length less one, subtract, and whether the next item has the same IDs.
    fn relocations(&mut self, card: &[u8]) -> Result<()> {
        const KINDS: [RelocationKind; 4] =
            [RelocationKind::Address, RelocationKind::Branch, RelocationKind::Offset, RelocationKind::Total];
        let (mut rest, mut kept) = (data(card)?, None);
        while !rest.is_empty() {
            let mut word = || rest.split_off(..4).ok_or("its last item is cut short");
            let (ids, item) = (kept.map_or_else(&mut word, Ok)?, word()?);
            let flags = item[0];
            kept = Some(ids).filter(|_| flags & 1 == 1);
            let kind = *KINDS
                .get(usize::from(flags >> 4))
                .ok_or_else(|| format!("an item has the unknown flags {flags:02X}"))?;
            let length = usize::from(flags >> 2 & 3) + 1;
            let at = self.address(number(&ids[2..]), number(&item[1..]), length)?;
            let target =
                if kind == RelocationKind::Total { at.section } else { self.section(number(&ids[..2]))? };
            self.module.relocations.push(Relocation { at, length, kind, target, subtracts: flags & 2 == 2 });
        }
        Ok(())
    }

    /// Columns 29 to 32 may hold the length that an ESD item left out.
    fn end(&mut self, card: &[u8]) -> Result<()> {
        if let (Some(index), 0) = (self.unsized_sections.iter().position(|&is_unsized| is_unsized), card[28])
        {
            let length = &mut self.module.sections[index].length;
            *length = number(&card[29..32]).max(*length);
        }
        for (name, id, address) in std::mem::take(&mut self.labels) {
            let at = self
                .address(id, address, 0)
                .map_err(|problem| format!("the entry `{name}` is wrong: {problem}"))?;
            self.module.labels.insert(name, at);
        }
        let (id, entry) = (&card[14..16], &card[DATA..DATA + NAME_BYTES]);
        let is_empty =
            |field: &[u8]| field.iter().all(|&byte| byte == BLANK) || field.iter().all(|&byte| byte == 0);
        self.module.entry = match self.section(number(id)).map(|index| &self.module.sections[index]) {
            _ if is_empty(id) => Some(Entry::Named(name(entry))).filter(|_| !is_empty(entry)),
            Ok(Section { kind: SectionKind::External, name, .. }) => Some(Entry::Named(name.clone())),
            _ => Some(Entry::At(self.address(number(id), number(&card[5..8]), 0)?)),
        };
        Ok(())
    }
}
