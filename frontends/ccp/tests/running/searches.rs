//! MATCH and GSTRING beside a plain model, and how much they read.

use coreloom_engine::Options;

use crate::harness::Setup;

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Text(char),
    Flag(char),
}

/// The places of the text between two bounds, and the end bound.
fn region(cells: &[Cell], start: usize, end: char) -> (Vec<(usize, char)>, usize) {
    let bound = (start..cells.len()).find(|&index| cells[index] == Cell::Flag(end)).unwrap_or(cells.len());
    let text =
        |index: usize| if let Cell::Text(letter) = cells[index] { Some((index, letter)) } else { None };
    ((start..bound).filter_map(text).collect(), bound)
}

/// What GSTRING gives, and where it leaves the resume point.
fn model(cells: &[Cell], start: usize, end: char, opening: &str, closing: &str) -> (Option<String>, usize) {
    let (places, bound) = region(cells, start, end);
    let text: String = places.iter().map(|&(_, letter)| letter).collect();
    let found = text.find(opening).map(|at| at + opening.len()).and_then(|from| {
        let to = if closing.is_empty() { text.len() } else { from + text[from..].find(closing)? };
        Some((Some(text[from..to].to_owned()), places.get(to).map_or(bound, |&(place, _)| place)))
    });
    found.unwrap_or((None, bound))
}

#[test]
fn searches_agree_with_a_model() {
    let mut random = fastrand::Rng::with_seed(1967);
    for _ in 0..150 {
        let letter = |random: &mut fastrand::Rng| random.choice(['a', 'a', 'a', 'b', '\x1B']).unwrap();
        let cells: Vec<Cell> = (0..random.usize(..2500))
            .map(|_| {
                if random.u8(..40) == 0 {
                    Cell::Flag(random.char('F'..='H'))
                } else {
                    Cell::Text(letter(&mut random))
                }
            })
            .collect();
        let filed = cells.iter().map(|&cell| match cell {
            Cell::Text('\x1B') => "\x1B\x1B".to_owned(),
            Cell::Text(letter) => letter.into(),
            Cell::Flag(name) => format!("\x1B{name}\x1B"),
        });
        let (mut program, mut expected, mut resumption) = (String::new(), String::new(), 0);
        for _ in 0..30 {
            let [opening, closing]: [String; 2] =
                [(); 2].map(|()| (0..random.u8(..7)).map(|_| letter(&mut random)).collect());
            let (end, flag) = (random.char('F'..='N'), random.char('F'..='I'));
            let (written, start) = match random.u8(..8) {
                0 => (String::new(), Some(0)),
                1 => (
                    format!("'{flag}'"),
                    cells.iter().position(|&cell| cell == Cell::Flag(flag)).map(|at| at + 1),
                ),
                _ => ("''".to_owned(), Some(resumption)),
            };
            program += &format!("GSTRING('F',X,'{opening}','{closing}',{written},'{end}') SCALL(SAY)\n");
            if let Some(start) = start {
                let (found, point) = model(&cells, start, end, &opening, &closing);
                expected += &found.map_or_else(String::new, |found| found + "\n");
                resumption = point;
            }
        }
        let mut setup =
            Setup::new(&(program + "JUMP(END) FUNCTION(SAY,$D) SAY: COMMENT(X) JUMP(RETURN) END:"));
        setup.host.memory.files.insert("F".into(), filed.collect::<String>().into());
        assert_eq!(String::from_utf8(setup.run(Options::default()).0.memory.output).unwrap(), expected);
    }
}

#[test]
fn resumed_searches_read_in_proportion_to_the_file() {
    let bytes_read = |lines: usize| {
        let mut setup =
            Setup::new("N = -1, L: N = N+1, MATCH('F','needle','') SJUMP(L) CNNUST(N,N) COMMENT(N)");
        setup.host.memory.files.insert("F".into(), ("hay ".repeat(100) + "needle\n").repeat(lines).into());
        let (host, _) = setup.run(Options::default());
        assert_eq!(host.memory.output, format!("{lines}\n").as_bytes());
        host.bytes_read
    };
    assert!(bytes_read(2000) < 11 * bytes_read(200));
}
