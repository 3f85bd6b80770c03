//! Each way in which a file can be wrong has its own message.

use vm_bytecode::{
    DebugInfo, Explanation, FORMAT_VERSION, FileError, Flaw, Home, Instr, Label, NativeId,
    Position, Program, Reg, Routine, SourceFile, Stretch, TableId, TextId, Variable, VerifyError,
    decode, encode,
};

const SIGNATURE: &[u8] = b"\x89VMB\r\n\x1a\n";

/// A program with something in each of its tables.
fn program() -> Program {
    let mut debug = DebugInfo::default();
    debug.files.push(SourceFile::new("hi.vm", Some(":top string r0 \"hi\"\nnative clock".into())));
    debug.positions =
        Vec::from([1, 2].map(|line| Position { file: 0, line, column: 1, length: 6 }));
    debug.labels.push(Label { name: "top".into(), address: 0 });
    debug.explanations.push(Explanation::new("late", vec![1]));
    let mut program = Program::new(vec![
        Instr::String { dest: Reg::R0, text: TextId(0) },
        Instr::Native { function: NativeId(0) },
    ]);
    program.texts.push("hi".into());
    program.natives.push("clock".into());
    program.debug = Some(debug);
    program
}

fn file() -> Vec<u8> {
    encode(&program().verify().unwrap()).unwrap()
}

/// A file with these bytes for its program, and a header that agrees with them.
fn file_around(program: &[u8]) -> Vec<u8> {
    file_of_version(1, program)
}

fn file_of_version(version: u32, program: &[u8]) -> Vec<u8> {
    let payload = [&(program.len() as u32 + 4).to_le_bytes(), program].concat();
    let [version, checksum] = [version, crc32fast::hash(&payload)].map(u32::to_le_bytes);
    [SIGNATURE, &version, &checksum, &payload].concat()
}

#[test]
fn the_tables_are_laid_out_as_documented() {
    let expected = [
        b"\x02\x2C\x00\x00\x28\x00".as_slice(),
        b"\x01\x02hi",
        b"\x01\x05clock",
        b"\x01\x01\x05hi.vm\x01\x20:top string r0 \"hi\"\nnative clock",
        b"\x02\x00\x01\x01\x06\x00\x02\x01\x06",
        b"\x01\x03top\x00",
        b"\x01\x04late\x01\x01",
    ];
    assert_eq!(file(), file_around(&expected.concat()));
    assert_eq!(decode(&file()).unwrap().into_inner(), program());
}

#[test]
fn every_truncation_is_refused_as_such() {
    let file = file();
    assert_eq!(decode(&[]), Err(FileError::Empty));
    for length in 1..file.len() {
        assert_eq!(decode(&file[..length]), Err(FileError::CutShort), "{length} bytes");
    }
}

#[test]
fn every_flipped_bit_is_refused_for_what_it_hit() {
    let intact = file();
    for (offset, bit) in (0..intact.len()).flat_map(|offset| (0..8).map(move |bit| (offset, bit))) {
        let mut file = intact.clone();
        file[offset] ^= 1 << bit;
        let expected = match (offset, u32::from_le_bytes(file[8..12].try_into().unwrap())) {
            (0..8, _) => FileError::NotBytecode,
            (8..12, 0) => FileError::Malformed("there is no format version 0"),
            (8..12, found) => FileError::NewerVersion { found },
            _ => FileError::Damaged,
        };
        assert_eq!(decode(&file), Err(expected), "bit {bit} of byte {offset}");
    }
}

#[test]
fn appended_bytes_are_damage() {
    assert_eq!(decode(&[file(), vec![0]].concat()), Err(FileError::Damaged));
}

#[test]
fn converted_line_ends_are_named() {
    let to_unix = [b"\x89VMB\n\x1a\n", &file()[8..]].concat();
    let expand = |byte| if byte == b'\n' { vec![b'\r', byte] } else { vec![byte] };
    let to_windows = Vec::from_iter(file().into_iter().flat_map(expand));
    assert_eq!(decode(&to_unix), Err(FileError::TextModeTransfer));
    assert_eq!(decode(&to_windows), Err(FileError::TextModeTransfer));
}

#[test]
fn a_newer_version_names_both_and_the_remedy() {
    let message = decode(&[SIGNATURE, &[7, 0, 0, 0]].concat()).unwrap_err().to_string();
    for words in ["version 7", &format!("up to {FORMAT_VERSION}"), "upgrade"] {
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn invalid_code_is_refused_with_its_address() {
    const YIELD: u8 = 27;
    let cases: [(&[u8], Flaw); 8] = [
        (&[200], Flaw::Undecodable),
        (&[12, 8], Flaw::Undecodable),
        (&[14, 23, 0, 0, 0, 0], Flaw::Undecodable),
        (&[9, 1, 3], Flaw::Target(3)),
        (&[52, 4, 4, 0], Flaw::SameDestination(Reg::R4)),
        (&[44, 0, 0], Flaw::Text(0)),
        (&[59, 1, 2, 1, 5], Flaw::Text(5)),
        (&[40, 0], Flaw::Native(0)),
    ];
    for (instr, flaw) in cases {
        let file = file_around(&[&[2, YIELD], instr, &[0, 0, 0]].concat());
        assert_eq!(decode(&file), Err(VerifyError::Code { address: 1, flaw }.into()));
    }
}

#[test]
fn huge_claimed_lengths_are_refused() {
    // The code, the texts, a text, the natives, a name, the files, the positions, the labels.
    let places: [&[u8]; 8] = [
        &[],
        &[0],
        &[0, 1],
        &[0, 0],
        &[0, 0, 1],
        &[0, 0, 0, 1],
        &[0, 0, 0, 1, 0],
        &[0, 0, 0, 1, 0, 0],
    ];
    for before in places {
        for length in [3_000_000, 1 << 29, 1 << 40, u64::MAX] {
            let file = file_around(&[before, &[0xFD], &length.to_le_bytes()].concat());
            let error = decode(&file).unwrap_err();
            assert!(matches!(error, FileError::Malformed(_) | FileError::Invalid(_)), "{error}");
        }
    }
}

#[test]
fn bytes_after_the_program_are_refused() {
    assert!(decode(&file_around(&[0, 0, 0, 0])).is_ok());
    assert!(matches!(decode(&file_around(&[0, 0, 0, 0, 0])), Err(FileError::Malformed(_))));
}

#[test]
fn tables_that_do_not_fit_the_code_are_refused() {
    let changes: [fn(&mut DebugInfo); 4] = [
        |debug| debug.positions.truncate(1),
        |debug| debug.positions[1].file = 1,
        |debug| debug.labels[0].address = 3,
        |debug| debug.labels.insert(0, Label { name: "late".into(), address: 1 }),
    ];
    for change in changes {
        let mut program = program();
        change(program.debug.as_mut().unwrap());
        assert!(matches!(program.verify(), Err(VerifyError::DebugInfo(_))));
    }
    let mut program = program();
    program.natives[0] = "clock\x1b[2J".into();
    assert_eq!(program.verify(), Err(VerifyError::NativeName(0)));
}

#[test]
fn explanations_are_about_instructions_that_exist() {
    for addresses in [vec![2], vec![0, 0]] {
        let mut program = program();
        program.debug.as_mut().unwrap().explanations.push(Explanation::new("", addresses));
        assert!(matches!(program.verify(), Err(VerifyError::DebugInfo(_))));
    }
}

/// The same program, with something in each list of the annex.
fn annexed() -> Program {
    let (mut routine, mut stretch) = (Routine::default(), Stretch::default());
    (routine.name, routine.start, routine.end, routine.slots) = ("top".into(), 0, 2, 3);
    routine.variables =
        vec![Variable::new("a", Home::Register(Reg::R5)), Variable::new("b", Home::Slot(2))];
    (stretch.start, stretch.slots, stretch.live, stretch.saved) = (1, 4, 300, 0xFF);
    let mut program = program();
    program.tables = vec![vec![1, -1], vec![]];
    let debug = program.debug.as_mut().unwrap();
    (debug.routines, debug.stretches) = (vec![routine], vec![stretch]);
    program
}

#[test]
fn the_annex_is_laid_out_as_documented() {
    let expected = [
        &file()[20..],
        b"\x02\x02\x02\x01\x00",
        b"\x01\x03top\x00\x02\x03\x02\x01a\x00\x05\x01b\x01\x02",
        b"\x01\x01\x04\xFB\x2C\x01\xFF",
    ];
    let file = encode(&annexed().verify().unwrap()).unwrap();
    assert_eq!(file, file_of_version(2, &expected.concat()));
    assert_eq!(decode(&file).unwrap().into_inner(), annexed());
}

#[test]
fn format_2_is_written_only_for_what_format_1_cannot_hold() {
    let version = |program: Program| encode(&program.verify().unwrap()).unwrap()[8];
    let changes: [fn(&mut Program); 4] = [
        |program| program.code[0] = Instr::Fcall,
        |program| program.tables.push(Vec::new()),
        |program| program.debug.as_mut().unwrap().routines = annexed().debug.unwrap().routines,
        |program| program.debug.as_mut().unwrap().stretches.push(Stretch::default()),
    ];
    assert_eq!(version(program()), 1);
    for change in changes {
        let mut program = program();
        change(&mut program);
        assert_eq!(version(program), 2);
    }
}

#[test]
fn each_version_has_only_its_own_instructions_and_lists() {
    let (table, fapply) = ([1, 60, 0, 0, 0, 0, 0], [1, 77, 0, 0, 0]);
    let undecodable = Err(VerifyError::Code { address: 0, flaw: Flaw::Undecodable }.into());
    assert_eq!(decode(&file_of_version(1, &table)), undecodable);
    assert_eq!(decode(&file_of_version(1, &fapply)), undecodable);
    assert_eq!(decode(&file_of_version(2, &[1, 78, 0, 0, 0, 0, 0, 0])), undecodable);
    assert!(decode(&file_of_version(2, &[&fapply[..], &[0, 0, 0]].concat())).is_ok());
    for (version, body) in [(1, &[0; 7][..]), (2, &[0; 4]), (2, &[0; 6]), (2, &[0; 8])] {
        let error = decode(&file_of_version(version, body)).unwrap_err();
        assert!(matches!(error, FileError::Malformed(_)), "{version} {body:?}: {error}");
    }
}

#[test]
fn huge_claimed_lengths_in_the_annex_are_refused() {
    // The tables, a table, the routines, a name, its variables, the stretches.
    let places: [&[u8]; 6] = [&[], &[1], &[0], &[0, 1], &[0, 1, 0, 0, 1, 0], &[0, 0]];
    for before in places {
        for length in [3_000_000, 1 << 27, 1 << 40, u64::MAX] {
            let body = [&[0; 4], before, &[0xFD], &length.to_le_bytes()].concat();
            let error = decode(&file_of_version(2, &body)).unwrap_err();
            assert!(matches!(error, FileError::Malformed(_)), "{error}");
        }
    }
}

#[test]
fn an_annex_that_does_not_fit_the_code_is_refused() {
    let changes: [fn(&mut DebugInfo); 6] = [
        |debug| debug.routines[0].end = 3,
        |debug| debug.routines[0].start = 2,
        |debug| (debug.routines[0].start, debug.routines[0].end) = (2, 1),
        |debug| debug.routines.push(debug.routines[0].clone()),
        |debug| debug.stretches[0].start = 2,
        |debug| debug.stretches.push(debug.stretches[0]),
    ];
    for change in changes {
        let mut program = annexed();
        change(program.debug.as_mut().unwrap());
        assert!(matches!(program.verify(), Err(VerifyError::DebugInfo(_))));
    }
    let mut program = annexed();
    program.code[1] = Instr::Table { dest: Reg::R0, name: TableId(2) };
    assert_eq!(program.verify(), Err(VerifyError::Code { address: 1, flaw: Flaw::Table(2) }));

    let stripped_with_a_stretch = [1, 23, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0];
    let error = decode(&file_of_version(2, &stripped_with_a_stretch)).unwrap_err();
    assert_eq!(error, FileError::Malformed("there are routines without debug information"));
}
