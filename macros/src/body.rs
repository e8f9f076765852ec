//! The macro's input, and the way back from the compiler's places to the user's tokens.

use proc_macro2::{Delimiter, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Token as Keyword, Visibility};
use tailwood_compiler::read::{Token, TokenKind};
use tailwood_compiler::source::{Place, Report, Severity, Sources};
use tailwood_compiler::surface::Name;

pub struct Body {
    /// The path of the `tailwood` crate, whatever the user calls it.
    pub root: TokenTree,
    attributes: Vec<Attribute>,
    visibility: Visibility,
    pub name: Ident,
    pub tokens: Vec<Token>,
    /// For each token its span, and its tree unless it closes a group. That of a group holds all that is in it.
    trees: Vec<(Span, Option<TokenTree>)>,
    pub sources: Sources,
}

impl Parse for Body {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let root = input.parse()?;
        let options = input.call(Attribute::parse_inner)?;
        let attributes = input.call(Attribute::parse_outer)?;
        let visibility = input.parse()?;
        if input.parse::<Option<Keyword![mod]>>()?.is_none() {
            return Err(input.error("a grammar starts with the name of its module, as in `pub mod calc;`"));
        }
        let name: Ident = input.parse()?;
        let _: Keyword![;] = input.parse()?;
        let rest: TokenStream = input.parse()?;
        let mut body = Self {
            root,
            attributes,
            visibility,
            name,
            tokens: Vec::new(),
            trees: Vec::new(),
            sources: Sources::default(),
        };
        body.flatten(quote!(#(#options)* #rest));
        Ok(body)
    }
}

impl Body {
    fn flatten(&mut self, stream: TokenStream) {
        let mut open = vec![(stream.into_iter(), None)];
        while let Some((rest, closer)) = open.last_mut() {
            let Some(tree) = rest.next() else {
                if let Some((bracket, span)) = *closer {
                    self.push(TokenKind::Close(bracket), span, None);
                }
                open.pop();
                continue;
            };
            let (kind, span) = match &tree {
                TokenTree::Ident(word) => (TokenKind::Word(word.unraw().to_string()), word.span()),
                TokenTree::Literal(literal) => (TokenKind::Literal(literal.to_string()), literal.span()),
                TokenTree::Punct(one) => (
                    TokenKind::Punctuation(one.as_char(), one.spacing() == Spacing::Joint),
                    one.span(),
                ),
                TokenTree::Group(group) => {
                    let brackets = match group.delimiter() {
                        Delimiter::Parenthesis => Some(('(', ')')),
                        Delimiter::Bracket => Some(('[', ']')),
                        Delimiter::Brace => Some(('{', '}')),
                        Delimiter::None => None,
                    };
                    open.push((
                        group.stream().into_iter(),
                        brackets.map(|(_, close)| (close, group.span_close())),
                    ));
                    let Some((bracket, _)) = brackets else { continue };
                    (TokenKind::Open(bracket), group.span_open())
                }
            };
            self.push(kind, span, Some(tree));
        }
    }

    fn push(&mut self, kind: TokenKind, span: Span, tree: Option<TokenTree>) {
        let start = self.tokens.len();
        self.tokens.push(Token {
            kind,
            place: Place { source: Place::ROOT, start, end: start + 1 },
        });
        self.trees.push((span, tree));
    }

    /// The span of the first token of `place`. All of an included file lies at its `include`.
    pub fn span(&self, place: Place) -> Span {
        let place = if place.source == Place::ROOT {
            place
        } else {
            self.sources[place.source].included_at
        };
        self.trees
            .get(place.start)
            .filter(|_| place.end > 0)
            .map_or(self.name.span(), |(span, _)| *span)
    }

    /// `name`, which Rust must be able to spell, as an identifier. It is raw if it is a keyword.
    pub fn identifier(&self, Name { text, place }: &Name) -> Ident {
        // Only a word in small letters can be a keyword, and to ask `syn` is slow.
        let may_be_keyword = text.bytes().all(|byte| byte.is_ascii_lowercase());
        let is_keyword = may_be_keyword && (text == "gen" || syn::parse_str::<Ident>(text).is_err());
        if is_keyword {
            Ident::new_raw(text, self.span(*place))
        } else {
            Ident::new(text, self.span(*place))
        }
    }

    /// The Rust code at `place`.
    pub fn code(&self, place: Place) -> TokenStream {
        if let Some(text) = &self.sources[place.source].text {
            let span = self.span(place);
            let unreadable = |_| compile_error([span; 2], "an included file has Rust code that cannot be read");
            return text[place.start..place.end]
                .parse()
                .map_or_else(unreadable, |code| respan(code, span));
        }
        let mut depth = 0;
        let outermost = (place.start..place.end).filter(|&at| {
            let is_outermost = depth == 0;
            match self.tokens[at].kind {
                TokenKind::Open(_) => depth += 1,
                TokenKind::Close(_) => depth -= 1,
                _ => {}
            }
            is_outermost
        });
        outermost.filter_map(|at| self.trees[at].1.clone()).collect()
    }

    /// `item`, which holds the code at `place`, in such a way that rustc's errors say where that is.
    ///
    /// A span cannot point into an included file. But rustc names the macro that an error comes from.
    pub fn traceable(&self, item: TokenStream, place: Place) -> TokenStream {
        let source = &self.sources[place.source];
        let Some(text) = source.text.as_ref() else { return item };
        if text[place.start..place.end].contains('$') {
            return item;
        }
        let file = source.name.rsplit(['/', '\\']).next().unwrap_or_default();
        let file = file.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
        let name = format_ident!("action_at_line_{}_of_{file}", 1 + text[..place.start].matches('\n').count());
        quote!(macro_rules! #name { () => { #item } } #name!();)
    }

    pub fn module(&self, items: TokenStream, reports: Vec<Report>) -> TokenStream {
        let Self { attributes, visibility, name, .. } = self;
        let is_documented = attributes.iter().any(|attribute| attribute.path().is_ident("doc"));
        let doc = (!is_documented).then(|| quote!(#[doc = "A parser made by `tailwood::grammar!`."]));
        let reports = reports.into_iter().map(|report| self.report(report));
        // Reading a file here makes Cargo rebuild the crate when that file changes.
        let included = self.sources.iter().filter_map(|source| source.path.as_ref()?.to_str());
        quote! {
            #(#attributes)* #doc
            #visibility mod #name {
                #(#reports)*
                #(const _: &[u8] = ::core::include_bytes!(#included);)*
                #items
            }
        }
    }

    fn report(&self, report: Report) -> TokenStream {
        let place = report.place;
        let severity = report.severity;
        let first = self.span(place);
        let mut last = self.span(place);
        let message = if place.source == Place::ROOT {
            last = self.span(Place { start: place.end.saturating_sub(1), ..place });
            [report.message].into_iter().chain(report.notes).collect::<Vec<_>>().join("\n")
        } else {
            tailwood_compiler::diagnostics(vec![report], &self.sources)[0].to_string()
        };
        match severity {
            Severity::Error => compile_error([first, last], &message),
            // Stable Rust gives a macro one way to warn: to use something deprecated.
            Severity::Warning => {
                let used = quote_spanned!(first=> warning);
                quote!(const _: () = { #[deprecated(note = #message)] const fn warning() {} #used() };)
            }
            Severity::Remark => TokenStream::new(),
        }
    }
}

/// An error from the `first` span to the `last`.
///
/// The macro's path has the user's span, and so their edition. In that of 2015, `::core` would not be found.
pub fn compile_error([first, last]: [Span; 2], message: &str) -> TokenStream {
    let name = quote_spanned!(first=> compile_error!);
    quote_spanned!(last=> #name { #message })
}

fn respan(code: TokenStream, span: Span) -> TokenStream {
    replace_words(code, &mut |_| None, Some(span))
}

/// `code` with each word replaced for which `replace` has something, and moved to `span` if there is one.
pub fn replace_words(
    code: TokenStream,
    replace: &mut impl FnMut(&Ident) -> Option<TokenStream>,
    span: Option<Span>,
) -> TokenStream {
    let rewritten = code.into_iter().map(|mut tree| {
        let span_here = span.unwrap_or(tree.span());
        match &tree {
            TokenTree::Ident(word) => {
                if let Some(replacement) = replace(word) {
                    return replacement;
                }
            }
            TokenTree::Group(group) => {
                tree = proc_macro2::Group::new(group.delimiter(), replace_words(group.stream(), replace, span)).into();
            }
            _ => {}
        }
        tree.set_span(span_here);
        tree.into()
    });
    rewritten.collect::<Vec<TokenStream>>().into_iter().collect()
}
