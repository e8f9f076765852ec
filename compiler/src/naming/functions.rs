//! Which Rust function `grammar!` calls for a hook.

use super::spelling::{is_identifier, snake_case};
use crate::source::{Report, Reports};
use crate::surface::{Code, Name, NamedBy, Surface};

pub enum Function {
    /// A path that the grammar has, at the place of its Rust code.
    Written(Name),
    /// The name of the call in snake case, at the place of that call.
    Implied(Name),
}

impl Function {
    pub fn path(&self) -> &Name {
        let (Self::Written(path) | Self::Implied(path)) = self;
        path
    }
}

/// There is none for code that is no call, unless `hook` gives it one.
pub fn function_for(surface: &Surface, Code { name, named_by, .. }: &Code) -> Option<Function> {
    let binding = surface.bindings.iter().find(|binding| binding.hook.text == name.text);
    match (named_by, binding) {
        (NamedBy::Path, _) => Some(Function::Written(name.clone())),
        (_, Some(binding)) => Some(Function::Written(binding.path.clone())),
        (NamedBy::Call, None) => {
            let text = Some(snake_case(&name.text)).filter(|text| is_identifier(text))?;
            Some(Function::Implied(Name { text, place: name.place }))
        }
        (NamedBy::Text, None) => None,
    }
}

/// The same, with an error if there is none.
pub fn required_function(surface: &Surface, code: &Code, reports: &mut Reports) -> Option<Function> {
    let missing = || {
        Report::error(
            code.name.place,
            "this code is no plain call, so it does not name its Rust function",
        )
        .note(format!("write `hook {:?} = function;` beside the `include`", code.name.text))
    };
    reports.take(function_for(surface, code).ok_or_else(missing))
}
