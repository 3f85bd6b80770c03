//! From the bytes of files, through the compiler of their language, to an [`Assembly`].

use crate::diagnostic::Reports;
use crate::emit::Emitter;
use crate::source::Source;
use crate::{Assembly, Includes, Language, Options, pp, vimes, vm};

/// Each file's name and contents.
pub(crate) type Files<'a> = [(&'a str, &'a [u8])];

/// A program that lacks only its last checks.
pub(crate) struct Draft {
    pub(crate) source: Source,
    pub(crate) reports: Reports,
    emitter: Emitter,
}

pub(crate) fn assemble(
    files: &Files<'_>,
    options: &Options,
    includes: &mut dyn Includes,
) -> Assembly {
    let (draft, parsed) = compile(files, options, includes, Reports::default());
    drop(parsed);
    draft.finish(options).0
}

/// For `.vm` source, also gives what the passes have made of it.
pub(crate) fn compile(
    files: &Files<'_>,
    options: &Options,
    includes: &mut dyn Includes,
    mut reports: Reports,
) -> (Draft, Option<vm::Parsed>) {
    let (mut emitter, mut parsed) = (Emitter::default(), None);
    let mut source = read(files, options.language, &mut reports);
    if !reports.has_errors() {
        match options.language {
            Language::Vm => {
                parsed =
                    Some(vm::compile(&mut source, options, includes, &mut emitter, &mut reports));
            }
            Language::Pp => pp::compile(&source, &mut emitter, &mut reports),
            form @ (Language::Vimes | Language::VimesRom) => {
                vimes::compile(&source, form, &mut emitter, &mut reports);
            }
        }
    }
    blame_language(files, options.language, &mut reports);
    (Draft { source, reports, emitter }, parsed)
}

impl Draft {
    pub(crate) fn finish(self, options: &Options) -> (Assembly, Source) {
        let Self { source, mut reports, emitter } = self;
        let program = emitter.finish(&source, options, &mut reports);
        (Assembly { program, ..failure(&source, reports) }, source)
    }
}

/// Nothing but `reports`.
pub(crate) fn failure(source: &Source, reports: Reports) -> Assembly {
    let (diagnostics, omitted) = reports.finish(source.locator());
    Assembly { program: None, diagnostics, omitted, files: source.files(true) }
}

pub(crate) fn read(files: &Files<'_>, language: Language, reports: &mut Reports) -> Source {
    let mut source = Source::default();
    for &(name, contents) in files {
        let added = source.add_file(name, contents, |source| match language {
            Language::VimesRom => vimes::list_rom(contents, &mut source.text),
            _ => source.decode(contents),
        });
        if let Err(refusal) = added {
            reports.error(refusal.span, || *refusal);
        }
        if source.is_full() {
            break;
        }
    }
    source
}

/// If the errors only follow from reading a file as the wrong language, that takes their place.
pub(crate) fn blame_language(files: &Files<'_>, language: Language, reports: &mut Reports) {
    if reports.has_errors()
        && let [(_, contents)] = files
        && let Some(hint) = language.mistaken_for(contents)
    {
        *reports = Reports::default();
        reports.error(hint.span, || hint);
    }
}
