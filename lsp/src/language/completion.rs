//! The names and keywords that can stand at a cursor.

use super::Extensions;
use crate::answers::{Suggestion, Suggestions};
use tailwood_names::File;
use tailwood_names::internal::Visible;
use tailwood_runtime::internal::tables::editor::{Editor, Meaning, TokenType};
use tailwood_runtime::internal::tables::{Symbol, Tables};
use tailwood_runtime::{Completion, Parser, TextEdit};

pub(super) fn suggestions(
    file: File<'_>,
    offset: usize,
    parser: &Parser<'_>,
    extensions: &Extensions<'_>,
) -> Suggestions {
    // A limit is one of the file's diagnostics already.
    let Ok(completion) = file.document().complete_at(offset) else {
        return Suggestions::default();
    };
    let typed = &file.document().text()[completion.replace.start..offset.max(completion.replace.start)];
    let mut offered = Vec::from_iter(
        extensions
            .completions
            .iter()
            .flat_map(|completing| completing(file, &completion)),
    );
    offered.extend(names(file, &completion, parser));
    // Nobody wants a list of all brackets and operators, but one that is begun is worth finishing.
    let is_worth_offering = |literal: &&str| !typed.is_empty() || literal.contains(char::is_alphabetic);
    let literals = completion
        .terminals
        .iter()
        .filter_map(|terminal| terminal.literal())
        .filter(is_worth_offering);
    offered.extend(literals.map(|literal| {
        let is_word = literal.contains(char::is_alphabetic);
        Suggestion::new(literal).of_type(if is_word {
            TokenType::Keyword
        } else {
            TokenType::Operator
        })
    }));
    Suggestions {
        replace: completion.replace,
        offered,
        is_partial: !typed.is_empty(),
    }
}

/// Where no name is typed yet, recovery may have dropped the `.` before the cursor, or closed the scope too early. So
/// the names are those of a copy of the text that has one there.
fn names(file: File<'_>, completion: &Completion, parser: &Parser<'_>) -> Vec<Suggestion> {
    let Completion { replace, slots, .. } = completion;
    let Some(placeholder) = file.any_name_for(slots) else { return Vec::new() };
    let at_cursor = |file: File<'_>| file.visible_at(replace.start, slots).into_iter().map(suggestion).collect();
    if file
        .reference_at(replace.start)
        .is_some_and(|reference| reference.span() == *replace)
    {
        return at_cursor(file);
    }
    let text = TextEdit::apply([&TextEdit::new(replace.clone(), placeholder)], file.document().text());
    at_cursor(file.workspace().clone().insert(file.path(), parser.document(text)))
}

fn suggestion(visible: Visible<'_>) -> Suggestion {
    Suggestion::new(visible.name)
        .with_detail(visible.kind)
        .of_type(visible.token_type)
}

/// The last characters of the tokens, such as `.` and `::`, that join a member to what it is sought in.
pub(super) fn triggers(tables: &Tables, editor: &Editor) -> Vec<char> {
    let has_members = |meaning: &Meaning| matches!(meaning, Meaning::Refer(_, within) if !within.is_empty());
    let with_members = editor.selections.iter().filter(|selection| has_members(&selection.meaning));
    let symbols = with_members.flat_map(|selection| tables.symbols(tables.alternatives[selection.alternative].item));
    let literals = symbols
        .filter_map(Symbol::as_terminal)
        .filter_map(|terminal| tables.terminals[terminal].literal.as_ref());
    let last = literals.filter_map(|literal| literal.chars().next_back());
    let mut triggers = Vec::from_iter(last.filter(|last| last.is_ascii_punctuation() && !"()[]{},;=_".contains(*last)));
    triggers.sort_unstable();
    triggers.dedup();
    triggers
}
