//! Parses the source and what it includes, and puts the parts in order.

use std::ops::Range;

use foldhash::HashSet;
use vm_bytecode::MAX_INSTRUCTIONS;

use super::library;
use super::mistake::{Mistake, Mistakes, ScopeId};
use super::syntax::{self, Block, Directive, Head, Item, Kind, Lexer, Operand, Tree};
use crate::diagnostic::{closest, quote};
use crate::source::{Source, Span};
use crate::{IncludeError, Includes, LIBRARY_PREFIX};

/// A report shows this many of the includes that led to its file.
const SHOWN_CHAIN: usize = 8;

/// The program as it is read, with each included file in the place of its first `.include`.
#[derive(Default)]
pub(super) struct Outline {
    /// The items outside routines.
    pub(super) plain: Vec<(ScopeId, Range<usize>)>,
    pub(super) routines: Vec<Routine>,
    /// The path of each `.include` and the name that it leads to, in the order of reading.
    pub(super) inclusions: Vec<(Span, String)>,
    /// Whether a file is missing, which may have defined any name.
    pub(super) is_incomplete: bool,
    /// Just after the last word of the main file.
    pub(super) end: Span,
}

pub(super) struct Routine {
    pub(super) block: Block,
    /// The scope that it is defined in.
    pub(super) outer: ScopeId,
    pub(super) is_included: bool,
}

/// A file that is being read.
struct Open {
    name: String,
    scope: ScopeId,
    unread: Range<usize>,
    /// Its routines that are unread, by their place in the tree.
    routines: Range<usize>,
    /// The path that included it.
    path: Option<Span>,
}

struct Loader<'a> {
    source: &'a mut Source,
    includes: &'a mut dyn Includes,
    mistakes: &'a mut Mistakes,
    tree: Tree,
    outline: Outline,
    /// The innermost last.
    open: Vec<Open>,
    seen: HashSet<String>,
}

pub(super) fn load(
    source: &mut Source,
    includes: &mut dyn Includes,
    mistakes: &mut Mistakes,
) -> (Tree, Outline) {
    let given = Vec::from_iter(source.places().map(|(name, place)| (name.to_owned(), place)));
    let seen = given.iter().map(|(name, _)| name.clone()).collect();
    let (tree, outline, open) = Default::default();
    let mut loader = Loader { source, includes, mistakes, tree, outline, open, seen };
    for (name, place) in given {
        let end = place.start as usize + place.of(&loader.source.text).trim_end().len();
        loader.outline.end = Span::new(end, end);
        loader.begin(name, place, None);
        while loader.read_on() {}
    }
    (loader.tree, loader.outline)
}

impl Loader<'_> {
    fn begin(&mut self, name: String, place: Span, path: Option<Span>) {
        let first_routine = self.tree.routines.len();
        let report = |near, slip| self.mistakes.error(near, Mistake::Slip(slip));
        let unread = syntax::parse(self.source, place, &mut self.tree, report);
        let is_library = path.is_some() && name.starts_with(LIBRARY_PREFIX);
        let scope = if is_library { ScopeId::Library } else { ScopeId::Program };
        let routines = first_routine..self.tree.routines.len();
        self.open.push(Open { name, scope, unread, routines, path });
    }

    /// Reads the innermost file up to its next routine or include. Tells whether there is a file.
    fn read_on(&mut self) -> bool {
        let Some(file) = self.open.last_mut() else { return false };
        let next = file.unread.clone().find_map(|index| match self.tree.items[index] {
            Item::Statement(statement) => {
                matches!(statement.head, Head::Directive(Directive::Proc | Directive::Include))
                    .then_some((index, statement))
            }
            Item::Label(_) => None,
        });
        let end = next.map_or(file.unread.end, |(index, _)| index + 1);
        self.outline.plain.push((file.scope, std::mem::replace(&mut file.unread.start, end)..end));
        match next {
            None => _ = self.open.pop(),
            Some((_, statement)) if statement.head == Head::Directive(Directive::Include) => {
                match *self.tree.operands(statement) {
                    [path @ Operand { first: Kind::Text, .. }] => self.include(path.span),
                    _ => self.outline.is_incomplete = true,
                }
            }
            // Each routine is an instruction at least, and takes far more memory than one.
            Some((_, statement)) if self.outline.routines.len() == MAX_INSTRUCTIONS => {
                self.mistakes.error(statement.span, Mistake::TooLong(statement.span));
                self.outline.is_incomplete = true;
                self.open.clear();
            }
            Some(_) => {
                let block = self.tree.routines[file.routines.next().expect("each `.proc` has one")];
                file.unread.start = block.body.range().end;
                let (outer, is_included) = (file.scope, file.path.is_some());
                self.outline.routines.push(Routine { block, outer, is_included });
            }
        }
        true
    }

    fn include(&mut self, path: Span) {
        // After the first file that is too much, the others would only repeat the error.
        let included = if self.source.is_full() { Err(None) } else { self.add_file(path) };
        self.outline.is_incomplete |= included.is_err();
        if let Err(Some(mistake)) = included {
            self.mistakes.error(path, mistake);
        }
    }

    fn add_file(&mut self, path: Span) -> Result<(), Option<Mistake>> {
        let written = syntax::string(&self.source.text, path).map_err(Mistake::Literal)?;
        let (name, contents) = match self.fetch(&written, path) {
            Ok(Some(file)) => file,
            Ok(None) => return Ok(()),
            Err(error) => {
                let chain = self.open.iter().rev().filter_map(|file| file.path).take(SHOWN_CHAIN);
                return Err(Some(Mistake::Include { path, chain: chain.collect(), error }));
            }
        };
        let place = self.source.add_file(&name, &contents, |source| source.decode(&contents));
        let place = place.map_err(|refusal| {
            Mistake::Refused(Box::new(refusal.label(path, "it is included here")))
        })?;
        self.begin(name, place, Some(path));
        Ok(())
    }

    /// The name and the contents of the file at `path`, unless it has been read.
    fn fetch(&mut self, path: &[u8], at: Span) -> Result<Option<(String, Vec<u8>)>, IncludeError> {
        let path = str::from_utf8(path).map_err(|_| IncludeError::new("the path is not UTF-8"))?;
        let (name, built_in) = match path.starts_with(LIBRARY_PREFIX) {
            true => {
                (path.to_owned(), Some(library::text_of(path).ok_or_else(|| no_such_part(path))?))
            }
            false => (self.includes.find(path, self.open.last().map_or("", |it| &it.name))?, None),
        };
        self.outline.inclusions.push((at, name.clone()));
        if !self.seen.insert(name.clone()) {
            return Ok(None);
        }
        let contents =
            built_in.map_or_else(|| self.includes.read(&name), |text| Ok(text.into()))?;
        Ok(Some((name, contents)))
    }
}

/// The paths that the lines of `text` include, found far more quickly than by parsing it.
pub(crate) fn included_paths(text: &str) -> impl Iterator<Item = String> {
    let mut offset = 0;
    text.split_inclusive('\n').filter_map(move |line| {
        offset += line.len();
        memchr::memchr(b'"', line.as_bytes())?;
        let mut lexer = Lexer::new(text, Span::new(offset - line.len(), offset));
        while lexer.label_definition().is_some() {}
        let mut tokens = lexer.filter(|token| token.kind != Kind::Comma);
        tokens
            .next()
            .filter(|it| Directive::named(it.span.of(text)) == Some(Directive::Include))?;
        let path = tokens.next().filter(|token| token.kind == Kind::Text)?;
        String::from_utf8(syntax::string(text, path.span).ok()?).ok()
    })
}

fn no_such_part(path: &str) -> IncludeError {
    let names = || library::PARTS.iter().map(|(name, _)| *name);
    IncludeError::new("the standard library has no such part").help(match closest(path, names()) {
        Some(similar) => format!("did you mean {}?", quote(similar)),
        None => format!("its parts are {}", Vec::from_iter(names().map(quote)).join(", ")),
    })
}
