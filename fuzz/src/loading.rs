//! Source text and bytecode: any bytes give a program or a report, and never a panic.

use vm_asm::{DebugLevel, Language, Options};
use vm_bytecode::{FORMAT_VERSION, VerifiedProgram, decode, disassemble, encode};
use vm_exec::Engine;
use vm_report::diagnostics::{self, MessageFormat};
use vm_report::{Mark, Report, SourceText, Tone};

use crate::engines::run;

/// Assembles `files` and renders their diagnostics in each format.
pub fn check_source(language: Language, files: &[&[u8]]) {
    let names = Vec::from_iter((0..files.len()).map(|index| format!("file{index}")));
    let files = Vec::from_iter(names.iter().map(String::as_str).zip(files.iter().copied()));
    let mut options = Options::default();
    (options.language, options.debug) = (language, DebugLevel::Source);
    let assembly = vm_asm::assemble_files(&files, &options);
    assert!(assembly.program.is_some() || !assembly.diagnostics.is_empty());
    for format in [MessageFormat::Human, MessageFormat::Short, MessageFormat::Json] {
        diagnostics::render("program", &names, &assembly, format);
    }
    if let Some(program) = assembly.program {
        check_program(&program);
    }
}

/// Formatting keeps the code, and a second pass changes nothing.
pub fn check_format(source: &[u8]) {
    let Ok(tidy) = vm_asm::format("file", source) else { return };
    assert_eq!(vm_asm::format("file", &tidy).unwrap(), tidy);
    let mut options = Options::default();
    options.debug = DebugLevel::Stripped;
    let code = |text| vm_asm::assemble("file", text, &options).program;
    assert_eq!(code(source), code(&tidy));
}

/// Decodes `body` as each version, behind a length and a checksum that agree with it.
pub fn check_payload(body: &[u8]) {
    _ = decode(body);
    let payload = [&(body.len() as u32 + 4).to_le_bytes(), body].concat();
    let checksum = crc32fast::hash(&payload).to_le_bytes();
    for version in (1..=FORMAT_VERSION).map(u32::to_le_bytes) {
        let file = [b"\x89VMB\r\n\x1a\n".as_slice(), &version, &checksum, &payload].concat();
        if let Ok(program) = decode(&file) {
            check_program(&program);
            show_places(&program);
        }
    }
}

/// It survives a file and a listing, and runs within its limits.
fn check_program(program: &VerifiedProgram) {
    assert_eq!(decode(&encode(program).unwrap()).as_ref(), Ok(program));
    let listing = disassemble(program).to_string();
    let again = vm_asm::assemble("listing", &listing, &Options::default());
    let again = again.program.unwrap_or_else(|| panic!("{listing}\n{:?}", again.diagnostics));
    assert_eq!(again.code.len(), program.code.len());
    run(program, Engine::Direct, 2_000, 0);
}

/// Draws what a fault would: the file's own positions in the file's own text.
fn show_places(program: &VerifiedProgram) {
    for address in 0..program.end().min(4) {
        let Some((file, position)) = program.debug.as_ref().and_then(|debug| debug.locate(address))
        else {
            continue;
        };
        let (source, message) = (
            &SourceText::new(&file.name, file.text.as_deref()),
            &program.show(address).to_string(),
        );
        let marks = &[Mark { source, position, message }];
        Report { tone: Tone::Error, heading: "fault", message, marks, notes: &[] }.render();
    }
}
