//! What the decoded form could get wrong, and the System/370's additions.

use coreloom_s360::{Exception, Interruption, Probe, Registers, hexadecimal};

use crate::bytes;

const DONE: Option<Interruption> = Some(Interruption::SupervisorCall(0));

/// Runs code at X'100', which is followed by SVC 0, with data at X'200' and registers from R2 on.
fn run(is_strict: bool, code: &str, data: &str, registers: &[u32]) -> (Probe, Option<Interruption>) {
    let (mut probe, mut start) =
        (Probe::new(is_strict), Registers { address: 0x100, ..Registers::default() });
    start.general[2..][..registers.len()].copy_from_slice(registers);
    probe.load(&start, &[(0x100, bytes(&format!("{code} 0A00"))), (0x200, bytes(data))]);
    let interruption = probe.run(1000);
    (probe, interruption)
}

#[track_caller]
fn check(
    code: &str,
    (data, registers): (&str, &[u32]),
    (new_data, new_registers, condition): (&str, &[u32], u8),
) {
    let (probe, interruption) = run(false, code, data, registers);
    let (end, stored) = (probe.registers(), probe.read(0x200, bytes(new_data).len() as u32));
    assert_eq!((interruption, hexadecimal(&stored)), (DONE, hexadecimal(&bytes(new_data))));
    assert_eq!((&end.general[2..][..new_registers.len()], end.condition), (new_registers, condition));
}

#[test]
fn a_store_into_an_instruction_takes_effect_at_once() {
    // LA 3,1(3); STC 2 into its displacement; BCT 2: it adds 1, then 3, then 2.
    check("41330001 42200103 46200100", ("", &[3]), ("", &[0, 6], 0));
    // MVI turns the next instruction from LR into AR, and on the second turn back.
    check("97020104 1834 46200100", ("", &[3, 10, 1]), ("", &[0, 2], 2));
}

#[test]
fn instructions_that_share_a_slot_stay_apart() {
    let (mut probe, mut start) = (Probe::new(false), Registers { address: 0x100, ..Registers::default() });
    start.general[2..5].copy_from_slice(&[5, 0, 0x2_0100]);
    probe.load(&start, &[(0x100, bytes("41330001 07F4")), (0x2_0100, bytes("41330010 46200100 0A00"))]);
    assert_eq!((probe.run(100), probe.registers().general[3]), (DONE, 85));
}

#[test]
fn operands_wrap_at_the_top_of_storage() {
    for back in 1..8 {
        let data = "11223344 55667788 99AABBCC DDEEFF00 0000";
        // MVC there; LD and STD back; CLC.
        let (probe, _) =
            run(false, "D20F20000200 68002000 60000220 D50F20000200", data, &[0x100_0000 - back]);
        assert_eq!((probe.read(0x220, 8), probe.registers().condition), (bytes(&data[..17]), 0));
        assert_eq!(probe.read(0, 1)[0], bytes(data)[back as usize]);
    }
}

#[test]
fn multiple_registers_wrap_in_storage_and_from_15_to_0() {
    for address in [0x300, 0xFF_FFC0, 0xFF_FFC1, 0xFF_FFF6] {
        // STM 15,3 there, twice, since a block's first store is slow; LM 4,8.
        check(
            "90F32000 90F32000 98482000",
            ("", &[address, 7, 1, 1, 1]),
            ("", &[address, 7, 0, 0, 0, address, 7], 0),
        );
    }
}

#[test]
fn execute_gives_a_move_or_a_comparison_its_length() {
    // EX 2 of MVC X'201'(0),X'200', and EX 3 of the CLC of the same fields.
    let code = "44200208 4430020E";
    let data = "C1000000 00000000 D20002010200 D50002010200";
    check(code, (data, &[2, 2]), ("C1C1C1C1 00", &[], 0));
    check(code, (data, &[0, 1]), ("C1C10000 00", &[], 1));
}

#[test]
fn long_moves_and_comparisons_pad_and_leave_their_registers() {
    check(
        "0E24",
        ("C1C2 00000000", &[0x202, 4, 0x200, 0x4000_0002]),
        ("C1C2 C1C24040", &[0x206, 0, 0x202, 0x4000_0000], 2),
    );
    check("0E24", ("C1C2C3", &[0x201, 2, 0x200, 2]), ("C1C2C3", &[0x201, 2, 0x200, 2], 3));
    check("0F24", ("C1 C14041", &[0x200, 1, 0x201, 0x4000_0003]), ("", &[0x201, 0, 0x203, 0x4000_0001], 1));
}

#[test]
fn masks_select_bytes() {
    check("BF250200", ("8001", &[0x1122_3344]), ("", &[0x1180_3301], 1));
    check("BE290200 BD290200", ("000000", &[0x1122_3344]), ("114400", &[], 0));
}

#[test]
fn a_decimal_shift_rounds_and_overflows() {
    check("F0250200003E", ("12350D", &[]), ("00124D", &[], 1));
    check("F0200200003A", ("12345D", &[]), ("00000C", &[], 0));
    check("F02002000002", ("01234C", &[]), ("23400C", &[], 3));
}

#[test]
fn compare_and_swap_stores_or_loads() {
    check("BA230200", ("00000005", &[5, 9]), ("00000009", &[5], 0));
    check("BB240200", ("00000005 00000006", &[5, 7, 1, 2]), ("00000005 00000006", &[5, 6], 1));
}

#[test]
fn a_strict_machine_refuses_the_additions_and_unaligned_operands() {
    let unaligned = ["48200201", "58200202", "68000204", "4E200204", "90230202", "44000200"];
    let refusals = [
        (&["0E24", "BF250200", "0D20", "AF000000"][..], Exception::Operation),
        (&unaligned, Exception::Specification),
    ];
    for (codes, exception) in refusals {
        for code in codes {
            assert_eq!(run(false, code, "58200202", &[]).1, DONE, "{code}");
            assert_eq!(run(true, code, "58200202", &[]).1, Some(Interruption::Program(exception)), "{code}");
        }
    }
    assert_eq!(run(true, "48200202 58200204 68000208 D20302010207", "", &[]).1, DONE);
}
