//! Keeping generated names apart.

use super::spelling::is_identifier;
use crate::source::{Place, Report, Reports};
use crate::surface::Name;
use rustc_hash::FxHashMap;

/// The names in one Rust namespace, each with what it was made for.
#[derive(Clone, Default)]
pub struct Namespace(FxHashMap<String, String>);

impl Namespace {
    pub fn reserve(&mut self, name: &str, owner: &str) {
        self.0.insert(name.to_owned(), owner.to_owned());
    }

    pub fn is_free(&self, name: &str) -> bool {
        !self.0.contains_key(name)
    }

    /// The first of `name`, `name2`, `name3`, … that is free.
    pub fn free_variant(&self, name: &str) -> String {
        let numbered = (2..).map(|number| format!("{name}{number}"));
        [name.to_owned()]
            .into_iter()
            .chain(numbered)
            .find(|name| self.is_free(name))
            .unwrap_or_default()
    }

    /// A free name that Rust allows, as near to `name` as can be.
    pub fn mended(&self, name: &str) -> String {
        let ascii: String = name
            .chars()
            .map(|one| if one.is_ascii_alphanumeric() { one } else { '_' })
            .collect();
        let candidates = [name.to_owned(), format!("{ascii}_"), format!("_{ascii}_")];
        let allowed = candidates.into_iter().find(|name| is_identifier(name));
        self.free_variant(&allowed.unwrap_or_default())
    }

    /// Takes `name` for `owner`. If it cannot be had, reports that and gives a name that lets the rest compile.
    pub fn claim(&mut self, name: &str, owner: &str, place: Place, reports: &mut Reports) -> Name {
        let fault = match self.0.get(name) {
            _ if !is_identifier(name) => Some("Rust does not allow".to_owned()),
            other => other.map(|other| format!("is taken by {other}")),
        };
        let mut text = name.to_owned();
        if let Some(fault) = fault {
            let message = format!("{owner} needs the name `{name}`, which {fault}");
            reports.add(Report::error(place, message).note("give it another name"));
            text = self.free_variant("Misnamed");
        }
        self.reserve(&text, owner);
        Name { text, place }
    }
}
