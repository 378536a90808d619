//! Random programs: none may panic, and the engine's forms agree on all.

use coreloom_machine::Stop;

use crate::harness::Setup;

const PIECES: &str = "A: | B: | F: | FUNCTION(F,$D,X) | FUNCTION(B,$E) | X = 2, | Y = X*X-3, | X = Y/X, | Y = 2^X, | \
    X = $D(1), | Y = $(X), | X = 'S', | CALL(F,X,\"A\") | SCALL(B) | FCALL($D(2),Y,) | JUMP($D(2)) | SJUMP(A) | \
    FJUMP(RETURN) | JUMP(SRETURN) | JUMP(NONE) | ERJUMP(A) | ERJUMP(B) | ERCOMP(F) | GRTR(X,Y) | NULL(X) | \
    CNNUST(X,Y) | CONCAT(Y,X,^M) | TIME(X,B) | >a$X.~! | @$D(1)$_% | OUTFILE('F') | SETFLAG(X) | \
    GSTRING('F',X,'a','','') | INTERACT(>) | \n | \n | \n | ( | ' | $ | , | é";

#[test]
fn any_program_runs_alike_in_every_form() {
    let (mut random, pieces) = (fastrand::Rng::with_seed(29), PIECES.split(" | ").collect::<Vec<_>>());
    let mut ended = 0;
    for _ in 0..1500 {
        let usable = pieces.len() - if random.bool() { 5 } else { 0 };
        let text: String = (0..random.usize(..25)).map(|_| pieces[random.usize(..usable)]).collect();
        let (_, stop) = Setup { fuel: 4000, ..Setup::new(&text) }.run_every_way();
        assert!(!matches!(&stop, Stop::Fault(fault) if fault.report.is_none()), "{text}: {stop:?}");
        ended += usize::from(matches!(stop, Stop::Exited(_)));
    }
    assert!(ended > 100);
}

#[test]
fn arithmetic_is_exact_on_both_sides_of_53_bits() {
    let mut random = fastrand::Rng::with_seed(940);
    for _ in 0..2000 {
        let [left, right] =
            [(); 2].map(|()| random.i64(..) >> random.choice([0, 9, 10, 11, 37, 55, 62]).unwrap());
        let operations = [
            left.checked_add(right),
            left.checked_sub(right),
            left.checked_mul(right),
            left.checked_div(right),
        ];
        let (sign, result) =
            random.choice(['+', '-', '*', '/'].into_iter().zip(operations).collect::<Vec<_>>()).unwrap();
        let mut setup = Setup::new(&format!("A = $(1), B = $(2), CNNUST(S,A{sign}B) COMMENT(S)"));
        setup.arguments = vec![left.to_string(), right.to_string()];
        let output = setup.run(coreloom_engine::Options::default()).0.memory.output;
        let expected = result.map_or_else(String::new, |result| format!("{result}\n"));
        assert_eq!(String::from_utf8(output).unwrap(), expected, "{left} {sign} {right}");
    }
}
