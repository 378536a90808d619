//! The processor and both machines, driven by machine code so that no assembler is needed.

mod arithmetic;
mod bare;
mod processor;
mod random;

/// The bytes of hexadecimal digits, among which blanks mean nothing.
fn bytes(digits: &str) -> Vec<u8> {
    let digits: Vec<u32> = digits.chars().filter_map(|digit| digit.to_digit(16)).collect();
    digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect()
}

/// A deck that lays each piece at its address, and starts in the supervisor state at X'200'.
fn deck(pieces: &[(u32, &[u8])]) -> Vec<u8> {
    let pieces: Vec<(u32, &[u8])> =
        pieces.iter().flat_map(|&(address, bytes)| (address..).step_by(80).zip(bytes.chunks(80))).collect();
    assert!(pieces.len() <= 10);
    let read = |(index, (address, piece)): (usize, &(u32, &[u8]))| {
        bytes(&format!(
            "02{address:06X} {}00{:04X}",
            if index + 1 < pieces.len() { 60 } else { 20 },
            piece.len()
        ))
    };
    let commands: Vec<u8> = pieces.iter().enumerate().flat_map(read).collect();
    let first = bytes("00000000 00000200 0200F000 60000050 0800F000 00000001");
    let cards = [&first[..], &commands].into_iter().chain(pieces.iter().map(|&(_, piece)| piece));
    cards.flat_map(|card| card.iter().copied().chain(std::iter::repeat(0)).take(80)).collect()
}
