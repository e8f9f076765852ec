tailwood::grammar! {
    mod g;
    E = #[left] "n"
      > #[right] "-" E
      > "(" E ")"
      > E "+" E
      | #[left] E "*" E;
}

fn main() {}
