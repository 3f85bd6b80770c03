//! The command line of `vmasm`.

use std::path::{Path, PathBuf};

use clap::builder::{EnumValueParser, OsStringValueParser, TypedValueParser};
use clap::{ArgGroup, Parser, ValueEnum, ValueHint};
use vm_asm::{DebugLevel, Language};
use vm_cli::arguments::Common;
use vm_cli::files::{Input, Output, SourceOptions};
use vm_report::diagnostics::MessageFormat;
use vm_report::{Failure, Status};

const EXAMPLES: &str = "\
Examples:
  vmasm fib.vm                    write fib.vmb
  vmasm fib.vm -g -o debug.vmb    keep the source, for excerpts in fault reports
  vmasm sieve.vm -D LIMIT=1000    override a constant
  vmasm fib.vm -I lib             also look for included files in lib
  vmasm --check fib.vm            only report errors and warnings
  vmasm --fix fib.vm              mend the mistakes whose meaning is plain
  vmasm --fmt fib.vm              give it the standard layout
  vmasm -d fib.vmb                print bytecode as source
  vmasm --info fib.vmb            tell what it takes to run

Other languages:
  a folder or a .pp file holds functions and named threads;
  .asm is Vimes p-code, and .rom the same in binary

Exit status:
  0 success, 1 the program has errors, 2 wrong usage,
  3 a file cannot be read or written, or is not valid bytecode";

const USAGE: &str = "\
vmasm [OPTIONS] <INPUT>
       vmasm --fmt [--check] <INPUT>...
       vmasm --lsp [-I <DIR>] [-D <NAME=VALUE>]";

const ONLY_FOR_BYTECODE: [&str; 5] = ["output", "disassemble", "keep_source", "strip", "depfile"];

/// Assembles source (.vm, .pp or Vimes p-code) into bytecode (.vmb)
#[derive(Debug, Parser)]
#[command(name = "vmasm", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(override_usage = USAGE)]
#[command(group = ArgGroup::new("tool").conflicts_with_all(ONLY_FOR_BYTECODE))]
pub(crate) struct Arguments {
    /// The file or the folder of .pp files to read, or - for standard input
    #[arg(required_unless_present_any = ["completions", "lsp"], value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    #[arg(value_parser = OsStringValueParser::new().map(Input::from))]
    pub(crate) inputs: Vec<Input>,

    /// The file to write, or - for standard output; by default the input's name with .vmb
    #[arg(short, long, value_hint = ValueHint::FilePath)]
    #[arg(value_parser = OsStringValueParser::new().map(Output::from))]
    output: Option<Output>,

    #[command(flatten)]
    pub(crate) source: SourceOptions,

    /// Report errors and warnings, and write nothing
    #[arg(long)]
    pub(crate) check: bool,

    /// Apply the suggestions that are certain to the source, then report what is left
    #[arg(long, group = "tool", conflicts_with = "check")]
    pub(crate) fix: bool,

    /// Rewrite .vm files in the standard layout; with --check, name those that would change
    #[arg(long, group = "tool", conflicts_with_all = ["defines", "include_folders", "deny_warnings"])]
    pub(crate) fmt: bool,

    /// Be a language server for an editor, on the standard streams
    #[arg(long, group = "tool", conflicts_with_all = ["inputs", "check", "from", "deny_warnings"])]
    pub(crate) lsp: bool,

    /// Some editors add this to the command of every server.
    #[arg(long, hide = true, requires = "lsp")]
    stdio: bool,

    /// Print a .vmb's format, size, needs and debug information
    #[arg(long, group = "tool", conflicts_with_all = ["check", "from", "defines", "include_folders"])]
    pub(crate) info: bool,

    /// Print a .vmb as source that assembles to the same code
    #[arg(short, long, conflicts_with_all = ["check", "keep_source", "strip", "defines", "from"])]
    #[arg(conflicts_with = "include_folders")]
    pub(crate) disassemble: bool,

    /// Keep the source text in the output
    #[arg(short = 'g', conflicts_with = "strip")]
    keep_source: bool,

    /// Leave file names, lines, columns and labels out of the output
    #[arg(long)]
    strip: bool,

    /// Also write a rule for make, with the files that the output depends on
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = OsStringValueParser::new().map(Output::from))]
    #[arg(conflicts_with_all = ["check", "disassemble"])]
    pub(crate) depfile: Option<Output>,

    /// Fail if there is a warning
    #[arg(long)]
    pub(crate) deny_warnings: bool,

    /// How to print errors and warnings
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    #[arg(value_parser = EnumValueParser::<FormatName>::new().map(MessageFormat::from))]
    pub(crate) message_format: MessageFormat,

    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum FormatName {
    /// With excerpts of the source
    Human,
    #[value(help = "One line each: file:line:column: error[CODE]: message")]
    Short,
    /// One JSON object a line
    Json,
}

impl From<FormatName> for MessageFormat {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Human => Self::Human,
            FormatName::Short => Self::Short,
            FormatName::Json => Self::Json,
        }
    }
}

impl Arguments {
    pub(crate) fn only_input(&self) -> Result<&Input, Failure> {
        match &self.inputs[..] {
            [input] => Ok(input),
            inputs => {
                let extra = inputs.get(1).map(Input::to_string).unwrap_or_default();
                Err(Failure::new(Status::Usage, format!("unexpected argument '{extra}' found"))
                    .help("only `--fmt` takes several files; name an output with `-o FILE`"))
            }
        }
    }

    pub(crate) fn debug_level(&self) -> DebugLevel {
        match (self.keep_source, self.strip) {
            (true, _) => DebugLevel::Source,
            (_, true) => DebugLevel::Stripped,
            _ => DebugLevel::Positions,
        }
    }

    /// Where the result goes, if anywhere.
    pub(crate) fn output(&self, input: &Input) -> Option<Output> {
        let beside_input = input.path().filter(|_| !self.disassemble);
        let default = || beside_input.map(|path| Output::Path(bytecode_name(path)));
        (!self.check && !self.fix)
            .then(|| self.output.clone().or_else(default).unwrap_or(Output::Stdout))
    }
}

/// The name of the bytecode beside the source at `path`.
fn bytecode_name(path: &Path) -> PathBuf {
    if !path.is_dir() {
        return path.with_extension("vmb");
    }
    // `.` and `..` have names only in full, and a dot in a folder's name is part of it.
    let folder = match path.file_name() {
        Some(name) => path.with_file_name(name),
        None => path.canonicalize().unwrap_or_else(|_| path.to_owned()),
    };
    match Language::of_path(&folder) {
        Some(_) => folder.with_extension("vmb"),
        None => folder.with_added_extension("vmb"),
    }
}
