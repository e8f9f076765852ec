parsing::grammar! {
    mod sums;
    #![owned]
    #![visit]
    #![derive(Hash, serde::Serialize, serde::Deserialize)]
    skip r"\s+";
    Sum = terms:Term+ % "+";
    Term = digits:r"[0-9]+";
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let saved = serde_json::to_string(&sums::parse("3 + 4")?.eval()?)?;
    let sum: sums::Sum = serde_json::from_str(&saved)?;
    println!("{}", sum.descendants::<sums::Term>().map(|term| term.digits.text()).collect::<String>());
    Ok(())
}
