//! The names of all that `grammar!` generates. They are chosen here, so that `check` can warn of those that clash.

mod accessors;
mod functions;
mod namespace;
mod spelling;
mod types;

pub use accessors::Accessor;
pub use functions::{Function, function_for, required_function};
pub use namespace::Namespace;
pub use spelling::{is_identifier, snake_case};
pub use types::{AlternativeNames, RuleNames, TypeNames};

use crate::lowered::Lowered;
use crate::source::Reports;
use crate::surface::{Name, RustNames, Surface};
use tailwood_runtime::internal::tables::TerminalId;

pub struct Names {
    /// `None` under `#![forest_only]`.
    pub types: Option<TypeNames>,
    /// None without `#![accessors]`.
    pub accessors: Vec<Accessor>,
    /// Those of the default entry, and then those of each entry by its name.
    pub entries: Vec<EntryNames>,
    /// The constants for a user's own lexer.
    pub terminals: Vec<(Name, TerminalId)>,
}

pub struct EntryNames {
    /// Its place in [`Lowered::entries`].
    pub index: usize,
    pub parse: Name,
    pub parser: Name,
}

impl Names {
    /// Each name that cannot be had is an error in `reports`, and gets a stand-in.
    pub fn new(surface: &Surface, lowered: &Lowered, reports: &mut Reports) -> Self {
        let has_context = surface.options.context.is_some();
        let options = &surface.options;
        let types = options
            .forest_only
            .is_none()
            .then(|| TypeNames::new(lowered, has_context, reports));
        let of_visitors: &[&str] = if options.visit.is_some() {
            &["descendants", "walk", "walk_mut"]
        } else {
            &[]
        };
        let accessors = types
            .as_ref()
            .zip(options.accessors)
            .map(|(types, _)| accessors::accessors(lowered, types, of_visitors));
        Self {
            types,
            accessors: accessors.unwrap_or_default(),
            entries: entries(lowered, reports),
            terminals: if lowered.lexer.takes_values() {
                terminals(lowered, reports)
            } else {
                Vec::new()
            },
        }
    }
}

fn entries(lowered: &Lowered, reports: &mut Reports) -> Vec<EntryNames> {
    let default = lowered.entries.first().map(|_| (0, String::new()));
    let suffixes = lowered
        .entries
        .iter()
        .map(|&entry| format!("_{}", snake_case(&lowered.definitions[entry].name)));
    let mut functions = Namespace::default();
    let mut entries = Vec::new();
    for (index, suffix) in default.into_iter().chain(suffixes.enumerate()) {
        let entry = lowered.entries[index];
        let definition = &lowered.definitions[entry];
        let owner = format!("the entry `{}`", definition.name);
        let mut parse = format!("parse{suffix}");
        if lowered.conventions(entry).rust_names != RustNames::Refused {
            parse = functions.mended(&parse);
        }
        let parse = functions.claim(&parse, &owner, definition.place, reports);
        let parser = functions.free_variant(&format!("parser{suffix}"));
        let parser = functions.claim(&parser, &owner, definition.place, reports);
        entries.push(EntryNames { index, parse, parser });
    }
    entries
}

/// A constant for each declared token, and for each literal whose name is not taken.
fn terminals(lowered: &Lowered, reports: &mut Reports) -> Vec<(Name, TerminalId)> {
    let mut constants = Namespace::default();
    let mut named = Vec::new();
    for (name, terminal) in &lowered.token_names {
        named.push((constants.claim(&name.text, "this token", name.place, reports), *terminal));
    }
    for (id, terminal) in lowered.terminals.enumerate() {
        let name = snake_case(&spelling::literal_name(terminal.literal().unwrap_or_default())).to_uppercase();
        if !name.is_empty() && constants.is_free(&name) {
            named.push((constants.claim(&name, "this token", terminal.place, reports), id));
        }
    }
    named
}
