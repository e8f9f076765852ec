//! Plain BNF to the runtime's tables.

mod conditions;
mod items;
mod lookahead;

use crate::bnf::{self, Bnf, as_rule, is_marked};
use crate::lexer;
use crate::lowered::{self, Lowered, Role, Shape};
use crate::questions::is_question;
use crate::sets::{Sets, TerminalSets, TooLarge};
use crate::source::Report;
use crate::surface::Associativity;
use conditions::ConditionsBuilder;
use items::Sequence;
use lookahead::RightSide;
use rustc_hash::FxHashMap;
use tailwood_runtime::internal::tables::*;
use tailwood_runtime::internal::{BitSet, Id, IdRange, IdVec, quoted};

pub fn build(lowered: &Lowered, bnf: &Bnf) -> Result<Tables, Report> {
    // Unproductive productions go first, so that a prefix which is accepted can always be completed.
    let productive = bnf.productive();
    let is_productive = |symbols: &[Symbol]| symbols.iter().filter_map(as_rule).all(|rule| productive[rule]);
    let (kept, dropped): (Vec<_>, Vec<_>) = bnf
        .productions()
        .partition(|(_, production)| is_productive(&production.symbols));
    let entry_sides: Vec<Vec<Symbol>> = bnf
        .entries
        .iter()
        .map(|&entry| {
            if productive[entry] {
                vec![Symbol::Rule(entry), Symbol::Terminal(TerminalId::END)]
            } else {
                Vec::new()
            }
        })
        .collect();
    let owners = kept.iter().map(|(rule, production)| (Some(*rule), &production.symbols[..]));
    let owners = owners.chain(entry_sides.iter().map(|symbols| (None, &symbols[..])));
    let mut conditions = ConditionsBuilder::new(lowered, bnf);
    let of_entries = conditions.of_entry_items();
    let sequences = kept.iter().map(|&(rule, production)| {
        let alternative = &lowered.alternatives[production.alternative];
        let continues = alternative.continues() || lowered.climb(alternative) > Some(Climb::Operand);
        Sequence {
            symbols: &production.symbols,
            conditions: conditions.of_items(rule, production),
            // The order reads `list item` as a longer list, and the same symbols in any other place as two things.
            is_unique: production.symbols.len() > 1 && continues,
        }
    });
    let entry_sequences = entry_sides.iter().map(|symbols| Sequence {
        symbols,
        conditions: of_entries.clone(),
        is_unique: false,
    });
    let suffixes = items::suffixes(sequences.chain(entry_sequences));
    let sides: Vec<RightSide<'_>> = owners
        .zip(&suffixes.wholes)
        .map(|((rule, symbols), &item)| RightSide { rule, symbols, item })
        .collect();

    let nullable = bnf.nullable();
    let mut terminal_sets = Sets::new(lowered.terminals.len());
    let mut rule_sets = Sets::new(bnf.rules.len());
    let reachable = bnf.reachable(&bnf.entries);
    let lexer = lexer::build(
        lowered,
        &bnf.terminals_of(&reachable, lowered.terminals.len()),
        &mut terminal_sets,
    )?;
    let predicts = lookahead::predictions(&sides, &nullable, &mut rule_sets)?;
    let mut items = lookahead::first(&sides, &suffixes, &nullable, lowered.terminals.len(), &mut terminal_sets)?;
    let follow = lookahead::follow(&sides, &suffixes, &reachable, &mut items, &mut terminal_sets)?;
    let productions = productions(lowered, bnf, &kept, &sides, &items, &mut conditions, &mut terminal_sets)?;
    let conditions = conditions.finish(
        suffixes.conditions,
        &productions,
        &items,
        &lexer.skipped_too,
        &mut terminal_sets,
    )?;

    let headed_by = |symbol: Symbol| {
        let bound = |is_before: fn(&Symbol, &Symbol) -> bool| {
            1 + items.as_slice()[1..].partition_point(|item| is_before(&item.head, &symbol))
        };
        IdRange {
            start: ItemId::new(bound(Symbol::lt)),
            end: ItemId::new(bound(Symbol::le)),
        }
    };
    let before_tight = before_tight(lowered, &items, &mut terminal_sets)?;
    let terminals = lowered.terminals.ids().map(|id| {
        let plain = lowered.plain(id);
        let terminal = &lowered.terminals[plain];
        let spelling = lexer.spellings.get(&plain).map(String::as_str);
        Terminal {
            name: terminal.name.clone(),
            literal: terminal.literal().or(spelling).map(str::to_owned),
            is_any_case: matches!(terminal.matches, lowered::Match::Literal { any_case: true, .. }),
            description: terminal.description.clone().or(spelling.map(quoted)),
            items: headed_by(Symbol::Terminal(id)),
            plain,
            tight: lowered.terminals[id].tight,
            role: terminal.role,
            is_forbidden: lowered.terminals[id].is_forbidden,
            effect: terminal.effect,
        }
    });
    let first_production = |rule: usize| ProductionId::new(kept.partition_point(|(owner, _)| owner.index() < rule));
    let rules = bnf.rules.enumerate().map(|(id, rule)| Rule {
        definition: rule.definition,
        original: bnf.originals.get(&id).copied().unwrap_or(id),
        productions: IdRange {
            start: first_production(id.index()),
            end: first_production(id.index() + 1),
        },
        items: headed_by(Symbol::Rule(id)),
        nullable: nullable[id],
        follow: follow[id],
        predicts: predicts[id],
    });
    let has_preference = |alternative: &lowered::Alternative| alternative.preference != Preference::Plain;
    let definitions = lowered.definitions.enumerate().map(|(rule, definition)| Definition {
        has_preferences: lowered.alternatives_of(rule).any(has_preference),
        name: definition.written().map_or(String::new(), |written| written.title.clone()),
        description: definition.written().and_then(|written| written.description.clone()),
        helper: definition.written().is_none(),
    });
    let after_nullable = items
        .enumerate()
        .filter(|(_, item)| is_marked(&nullable, item.head))
        .map(|(id, item)| (item.tail, id));
    let is_written = |rule: RuleId| {
        lowered
            .definitions
            .get(rule.index())
            .and_then(|rule| rule.written())
            .is_some_and(|rule| rule.conventions.allows_undefined_rules)
    };
    let unproductive = dropped.iter().filter(|(rule, _)| is_written(*rule));
    let hook = |hook: &lowered::Hook| Hook {
        name: hook.code.name.text.clone(),
        arguments: hook.code.arguments.clone(),
        kind: hook.kind,
        question: hook.question,
    };
    Ok(Tables {
        terminals: terminals.collect(),
        rules: rules.collect(),
        definitions: definitions.collect(),
        alternatives: alternatives(lowered, &productions),
        entries: bnf
            .entries
            .iter()
            .zip(&lowered.entries)
            .zip(&sides[kept.len()..])
            .map(|((&rule, &written), side)| Entry {
                rule,
                item: side.item,
                is_tight: lowered.is_tight(written),
            })
            .collect(),
        token_names: lowered
            .token_names
            .iter()
            .map(|(name, terminal)| (name.text.clone(), *terminal))
            .collect(),
        whole: ItemLists::new(
            items.len(),
            productions.enumerate().map(|(id, production)| (production.item, id)).collect(),
        ),
        after_nullable: ItemLists::new(items.len(), after_nullable.collect()),
        unproductive: unproductive
            .map(|(rule, production)| (*rule, production.symbols.clone()))
            .collect(),
        terminal_sets: terminal_sets.finish(),
        rule_sets: rule_sets.finish(),
        conditions,
        before_tight,
        skips: lowered
            .skips
            .iter()
            .map(|skip| Skip { name: skip.name.clone(), when: skip.when })
            .collect(),
        ties: lexer.ties,
        lexicon: lexer.lexicon,
        functions: lexer.functions,
        hooks: lowered.hooks.iter().map(hook).collect(),
        lexer_code: lowered.lexer_code.clone(),
        ordered: lowered.ordered,
        is_of_bytes: lowered.is_of_bytes,
        has_preferences: lowered.alternatives.iter().any(has_preference),
        editor: Default::default(),
        nesting: Default::default(),
        operators: Default::default(),
        productions,
        items,
    })
}

fn before_tight(
    lowered: &Lowered,
    items: &IdVec<ItemId, Item>,
    sets: &mut TerminalSets,
) -> Result<TerminalSetId, TooLarge> {
    let ends_tight = lowered.entries.iter().any(|&entry| lowered.is_tight(entry));
    let twins = lowered.terminals.iter().filter_map(|terminal| terminal.tight);
    let tight = BitSet::of(lowered.terminals.len(), twins.chain(ends_tight.then_some(TerminalId::END)));
    if tight.is_empty() {
        return Ok(TerminalSetId::EMPTY);
    }
    let before = items.iter().skip(1).filter_map(|item| {
        let Symbol::Terminal(terminal) = item.head else { return None };
        (sets.get(item.tail_first).intersects(&tight) || item.tail_nullable && sets.get(item.follow).intersects(&tight))
            .then_some(terminal)
    });
    sets.of(before.chain([TerminalId::END]).collect::<Vec<_>>())
}

fn productions(
    lowered: &Lowered,
    bnf: &Bnf,
    kept: &[(RuleId, &bnf::Production)],
    sides: &[RightSide<'_>],
    items: &IdVec<ItemId, Item>,
    conditions: &mut ConditionsBuilder<'_>,
    sets: &mut TerminalSets,
) -> Result<IdVec<ProductionId, Production>, TooLarge> {
    let nonassoc_level = |production: &bnf::Production| {
        let alternative = &lowered.alternatives[production.alternative];
        let (associativity, _) = lowered.definitions[alternative.rule]
            .written()?
            .levels
            .get(alternative.level)?
            .associativity?;
        (associativity == Associativity::Nonassoc).then_some((alternative.rule, alternative.level))
    };
    let mut operators: FxHashMap<(RuleId, usize), Vec<TerminalSetId>> = FxHashMap::default();
    for ((rule, production), side) in kept.iter().zip(sides) {
        let head = production.symbols.first().and_then(as_rule);
        let starts_with_operand = head.is_some_and(|head| bnf.rules[head].definition == bnf.rules[*rule].definition);
        if let Some(level) =
            nonassoc_level(production).filter(|_| starts_with_operand && !conditions.is_mistake(*rule, production))
        {
            operators.entry(level).or_default().push(items[items[side.item].tail].first);
        }
    }
    let production = |(&(rule, production), side): (&(RuleId, &bnf::Production), &RightSide<'_>)| {
        let operators = nonassoc_level(production).and_then(|level| operators.get(&level)).cloned();
        Ok(Production {
            rule,
            item: side.item,
            alternative: production.alternative,
            condition: conditions.of_production(rule, production, sets)?,
            is_mistake: conditions.is_mistake(rule, production) || is_question(lowered, production),
            nonassoc: sets.union(operators.unwrap_or_default())?,
        })
    };
    kept.iter().zip(sides).map(production).collect()
}

fn alternatives(lowered: &Lowered, productions: &[Production]) -> IdVec<AlternativeId, Alternative> {
    let alternative = |written: &lowered::Alternative| Alternative {
        definition: DefinitionId(written.rule.0),
        index: 0,
        variant: 0,
        label: written.label.as_ref().map(|label| label.text.clone()),
        error: written.error.clone(),
        item: ItemId::EMPTY,
        cost: written.probability.map_or(1.0, |probability| probability.ln().abs()),
        preference: written.preference,
        list: written.list,
        climb: lowered.climb(written),
        fields: fields(lowered, written),
    };
    let mut alternatives: IdVec<AlternativeId, Alternative> = lowered.alternatives.iter().map(alternative).collect();
    for (rule, definition) in lowered.definitions.enumerate() {
        for ((&id, index), variant) in definition.alternatives.iter().zip(0..).zip(lowered.variants(rule)) {
            alternatives[id].index = index;
            alternatives[id].variant = variant as u32;
        }
    }
    // The question of a predicate is not what its alternative looks like.
    for production in productions
        .iter()
        .filter(|one| lowered.alternatives[one.alternative].predicate.is_none())
    {
        alternatives[production.alternative].item = production.item;
    }
    alternatives
}

pub fn fields(lowered: &Lowered, alternative: &lowered::Alternative) -> Vec<Field> {
    let kept = alternative.fields.iter();
    let every = 0..alternative.symbols.len();
    let unnamed = |at: usize| Field { at: at as u32, name: None };
    let named = |field: &lowered::Field| Field {
        name: field.name.as_ref().map(|name| name.text.clone()),
        ..unnamed(field.at)
    };
    match lowered.definitions[alternative.rule].role {
        Role::Written(_) => kept.filter(|field| field.name.is_some()).map(named).collect(),
        // Its value is its span or its variant, which all its tokens make.
        Role::Group(..) if alternative.fields.is_empty() => every.map(unnamed).collect(),
        Role::Group(Shape::Struct | Shape::Enum, _) => kept.map(named).collect(),
        // Other helpers are shared, whatever their names, which have gone to the field around them.
        _ => alternative
            .continues()
            .then_some(0)
            .into_iter()
            .chain(kept.map(|field| field.at))
            .map(unnamed)
            .collect(),
    }
}
