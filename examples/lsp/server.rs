//! The server for Tiny. Its grammar says what the names mean, and this adds what depends on types.

use tailwood::Element;
use tailwood_lsp::{Definition, Diagnostic, File, Reference, Server};

tailwood::grammar! {
    pub mod tiny;
    #![unambiguous]
    include "tiny.tw";
}

use tiny::{ExprKind, rules};

pub fn server() -> Server<'static, rules::Program> {
    Server::new(tiny::parser())
        .extension("tiny")
        .members(record_of)
        .check(|_, file| wrong_calls(file))
}

/// The record that has the fields of `value`: the one that its name is declared with, or is given by a `new`.
fn record_of<'w>(file: File<'w>, value: Element<'w>) -> Option<Definition<'w>> {
    let definition = file.reference_in(value)?.definition()?;
    let node = definition.node();
    let made = || node.field("value")?.as_node()?.field("record");
    // The type is a name in the file that has the definition, which need not be this one.
    definition.file().reference_in(node.field("ty").or_else(made)?)?.definition()
}

/// Each call with more or fewer arguments than its function has parameters.
fn wrong_calls(file: File<'_>) -> Vec<Diagnostic> {
    let wrong_call = |callee: Reference<'_>| {
        let function = callee.definition().filter(|definition| definition.kind() == "function")?;
        // A call that recovery has mended may lack arguments only because it is still being typed.
        let call = callee.element().parent().filter(|call| !call.is_repaired())?;
        let wanted = function.node().fields("params").count();
        // A typed tree has all calls inside this one too, so it is built only for one that is wrong.
        if call.fields("args").count() == wanted {
            return None;
        }
        let arena = tiny::Arena::new();
        let typed = call.tree::<rules::Expr>()?.ast(&arena).ok()?;
        let ExprKind::Call { callee, args } = typed.kind else { return None };
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!("`{callee}` takes {wanted} argument{plural}, not {}", args.len());
        Some(Diagnostic::error(args.get(wanted).unwrap_or(typed).span.clone(), message))
    };
    file.references().filter_map(wrong_call).collect()
}
