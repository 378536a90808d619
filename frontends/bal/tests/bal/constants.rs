//! Every type of constant, and the modifiers.

use crate::{check, check_messages};

#[test]
fn characters_are_filled_and_cut_on_the_right() {
    check(" DC C'A''&&b',CL3'A',CL1'AB',2CL2'',C','", "C17D5082 C14040 C1 40404040 6B");
}

#[test]
fn digits_are_filled_and_cut_on_the_left() {
    check(" DC X'1,ABC',XL3'1f',XL1'123',B'101',BL2'1,100000001'", "01 0ABC 00001F 23 05 0001 0101");
    check(" DC P'1,-12,+1.23',PL3'-0',PL1'987'", "1C 012D 123C 00000D 7C");
    check(" DC Z'1,-2.5',ZL3'7',ZL1'89'", "C1 F2D5 F0F0C7 C9");
}

#[test]
fn fixed_point_is_aligned_scaled_and_rounded() {
    check(" DC X'1',H'-1',X'2',F'2147483647,-2147483648'", "0100 FFFF 02000000 7FFFFFFF 80000000");
    check(" DC X'1',FL3'-2',FD'1E10'", "01 FFFFFE 00000000 00000002540BE400");
    check(" DC HS4'1.5',HS-1'5',HE2'1.27',H'2.5,-2.5,25E-1'", "0018 0003 007F 0003 FFFD 0003");
}

#[test]
fn floating_point_is_rounded_from_the_exact_value() {
    check(" DC E'1,-.5,0,0.1,16,1E-6'", "41100000 C0800000 00000000 4019999A 42100000 3C10C6F8");
    check(" DC D'0.1,3.14159265358979323846'", "401999999999999A 413243F6A8885A31");
    check(" DC E'.99999999',ES2'1',EE2'1',EL3'1.5'", "41100000 43001000 42640000 411800");
    check(
        " DC L'0.1,-1,0'",
        "4019999999999999 329999999999999A C110000000000000 B300000000000000 0000000000000000 0000000000000000",
    );
    check(" DC E'7.237E75,5.4E-79'", "7FFFFFF3 001001D1");
    check_messages(" DC E'7.3E75'; DC D'5.3E-79'", &["1: 7.3E75 is outside", "2: 5.3E-79 is outside"]);
}

#[test]
fn addresses_take_their_own_place_as_the_location() {
    check("T DC 3AL1(*-T),A(*,T+8),Y(*),AL3(-1)", "00010200 00000004 00000008 000C FFFFFF");
    check(" DC AL8(-2),AD(*)", "FFFFFFFFFFFFFFFE 0000000000000008");
    check(" USING *,9; DC S(X,5(3),7);X DS 0H", "9006 3005 0007");
    check("A CSECT; DC V(B);B CSECT; DC A(A-B,B+B)", "00000008 00000000 FFFFFFF8 00000010");
}

#[test]
fn pseudo_registers_are_laid_out_by_the_linker() {
    check("A DXD 3F;B DSECT; DS CL5;M CSECT; DC Q(A,B); CXD", "00000000 00000010 00000015");
}

#[test]
fn lengths_in_bits_share_bytes() {
    check(" DC BL.3'101',FL.9'-2',2XL.2'1',C'A',CL.4'1'", "BFE5 C1 F0");
}

#[test]
fn no_copies_only_align() {
    check(" DC X'1',0F; DS C;L DS 0CL9; DC AL1(L'L); DS 0D; DC 0C'A',X'2'", "01000000 00090000 02");
    check(" DS C'ABC',2PL2,H; DC X'1'", "000000 00000000 00 0000 01");
}

#[test]
fn a_value_that_is_cut_draws_a_warning() {
    check(" DC H'32767,-32768',AL1(255,-128)", "7FFF 8000 FF80");
    check_messages(
        " DC H'32768'; DC AL1(256)",
        &["1: 32768 does not fit into 16 bits", "2: 256 does not fit"],
    );
}

#[test]
fn faulty_constants_are_explained() {
    check_messages(
        " DC F; DC F'1X'; DC X'G'; DC K'1'; DC PL17'1'; DC C'é€'; DC F(1); DC (-1)F'0'; DC C'A",
        &[
            "1: this constant has no value",
            "2: `1X` is not a decimal number",
            "3: `G` is not a hexadecimal digit",
            "4: expected a type",
            "5: a length of type P is from 1 to 16, not 17",
            "6: EBCDIC has no `€`",
            "7: the value of type F belongs in quotes",
            "8: a duplication factor is from 0",
            "9: this string has no closing quote",
        ],
    );
}
