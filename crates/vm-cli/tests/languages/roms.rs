//! A ROM is untrusted, and so is text.

use fastrand::Rng;
use vm_asm::{Code, Language};

use crate::assemble;
use crate::random_pcode::{program, rom};

#[track_caller]
fn refusal(bytes: &[u8]) -> (Code, String) {
    let assembly = assemble(Language::VimesRom, bytes);
    assert!(assembly.program.is_none());
    (assembly.diagnostics[0].code, assembly.diagnostics[0].message.clone())
}

#[test]
fn every_truncation_inside_an_instruction_names_its_cell() {
    for instructions in (0..5).map(program) {
        let bytes = rom(&instructions.concat());
        let mut start = 0;
        for instruction in &instructions {
            // What is left may be a program, unless it jumps to what is gone.
            let whole = assemble(Language::VimesRom, &bytes[..4 * start]);
            assert!(whole.diagnostics.iter().all(|error| error.code == Code::OperandRange));
            for length in 4 * start + 1..4 * (start + instruction.len()) {
                let cell = if length % 4 == 0 { start } else { length / 4 };
                let (code, message) = refusal(&bytes[..length]);
                assert!(
                    code == Code::CutOff && message.contains(&format!("cell {cell}")),
                    "{message}"
                );
            }
            start += instruction.len();
        }
    }
}

#[test]
fn each_kind_of_damage_names_its_cell() {
    let cases: [(&[i64], _, _); 8] = [
        (&[0, 1, 11, 0], Code::UnknownInstruction, "`11` in cell 2"),
        (&[1, 0, -1, 0], Code::UnknownInstruction, "`-1` in cell 2"),
        (&[0, 1, 1, 7], Code::UnknownInstruction, "cell 2 has no operation `7`"),
        (&[9, 6], Code::UnknownInstruction, "cell 0 has no operation `6`"),
        (&[0, 1, 5, -1], Code::MidInstruction, "cell 2 leads to cell 1"),
        (&[10, 0, 1, 4, 2], Code::MidInstruction, "cell 3 leads to cell 2"),
        (&[6, 3], Code::OperandRange, "cell 0 leads to cell 3"),
        (&[0, 0, 7, -2147483648], Code::OperandRange, "cell 2 leads to cell -2147483646"),
    ];
    for (cells, wanted, words) in cases {
        let (code, message) = refusal(&rom(cells));
        assert!(code == wanted && message.contains(words), "{cells:?}: {code} {message}");
    }
}

#[test]
fn text_and_rom_give_the_same_code() {
    let text = "INT 1 top: INC 0 -3 LOD 0 CAL show JNZ @top OPR HLT show: EXT DOT OPR RET";
    let cells = [8, 1, 10, 0, -3, 2, 0, 4, 13, 7, -7, 1, 0, 9, 1, 1, 1];
    let code = |assembly: vm_asm::Assembly| assembly.program.unwrap().into_inner().code;
    assert_eq!(
        code(assemble(Language::Vimes, text)),
        code(assemble(Language::VimesRom, rom(&cells)))
    );
}

#[test]
fn nonsense_gives_a_program_or_errors() {
    let pp = "DEF MAIN 0|DEF F 1|DEF|DEF F x|END|END|DECLARE A|DECLARE|LOAD 1|LOAD -|LOAD ARG_0|LOAD −1|\
        LOADV A|LOADV é|LOADF F|LOADT MAIN|ADD|ASSIGN|RETURN|LOAD 0\nRETURN\nEND|CALL|START|STOP|RECV|;|\u{1b}";
    let pcode =
        "LIT|OPR|EXT|INC|CAL|JZ|LOD|RET|ARR|0|2|-2|9223372036854775807|-0x|a:|a|@a|@|:|é|@é:|;|#";
    let mut random = Rng::with_seed(1);
    for (language, pieces) in [(Language::Pp, pp), (Language::Vimes, pcode)] {
        let pieces = Vec::from_iter(pieces.split('|'));
        for _ in 0..5000 {
            let lines = (0..random.usize(..14)).map(|_| *random.choice(&pieces).unwrap());
            let text = Vec::from_iter(lines).join("\n");
            let assembly = assemble(language, &text);
            assert!(assembly.program.is_some() || !assembly.diagnostics.is_empty(), "{text}");
        }
    }
}

#[test]
fn a_huge_line_is_compiled_or_refused() {
    let after_a_bad_opcode = assemble(Language::Vimes, "99 ".repeat(300_000));
    assert_eq!(after_a_bad_opcode.diagnostics[0].code, Code::UnknownInstruction);
    assert!(assemble(Language::Vimes, "LIT 1 ".repeat(50_000)).program.is_some());
}
