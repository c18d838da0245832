//! Spells any text in the ASCII that pdflatex reads with its standard fonts, so that it stays text.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

/// Each character with the command that gives it in a formula.
const COMMANDS: &str = r"
α \alpha β \beta γ \gamma δ \delta ε \varepsilon ϵ \epsilon ζ \zeta η \eta θ \theta ϑ \vartheta ι \iota
κ \kappa λ \lambda μ \mu µ \mu ν \nu ξ \xi ο o π \pi ϖ \varpi ρ \rho ϱ \varrho σ \sigma ς \varsigma τ \tau
υ \upsilon φ \varphi ϕ \phi χ \chi ψ \psi ω \omega Γ \Gamma Δ \Delta Θ \Theta Λ \Lambda Ξ \Xi Π \Pi Σ \Sigma
Υ \Upsilon Φ \Phi Ψ \Psi Ω \Omega Α \mathrm{A} Β \mathrm{B} Ε \mathrm{E} Ζ \mathrm{Z} Η \mathrm{H} Ι \mathrm{I}
Κ \mathrm{K} Μ \mathrm{M} Ν \mathrm{N} Ο \mathrm{O} Ρ \mathrm{P} Τ \mathrm{T} Χ \mathrm{X} ℓ \ell ℵ \aleph ℘ \wp
→ \rightarrow ← \leftarrow ↔ \leftrightarrow ↑ \uparrow ↓ \downarrow ⇒ \Rightarrow ⇐ \Leftarrow ⇔ \Leftrightarrow
⇑ \Uparrow ⇓ \Downarrow ⟶ \longrightarrow ⟵ \longleftarrow ⟷ \longleftrightarrow ⟹ \Longrightarrow
⟸ \Longleftarrow ⟺ \Longleftrightarrow ↦ \mapsto ⟼ \longmapsto ⇝ \rightsquigarrow ↝ \leadsto ↪ \hookrightarrow
↩ \hookleftarrow ↠ \twoheadrightarrow ↣ \rightarrowtail ⇀ \rightharpoonup ⇉ \rightrightarrows ↛ \nrightarrow
⇛ \Rrightarrow ↗ \nearrow ↘ \searrow ⊸ \multimap ⇢ \dashrightarrow ↯ \lightning
⊢ \vdash ⊣ \dashv ⊨ \vDash ⊩ \Vdash ⊬ \nvdash ⊭ \nvDash ⊤ \top ⊥ \bot ∀ \forall ∃ \exists ∄ \nexists ¬ \neg
∧ \wedge ∨ \vee ∈ \in ∉ \notin ∋ \ni ⊂ \subset ⊃ \supset ⊆ \subseteq ⊇ \supseteq ⊈ \nsubseteq ⊊ \subsetneq
∪ \cup ∩ \cap ⊎ \uplus ∖ \setminus ∅ \varnothing ⋃ \bigcup ⋂ \bigcap ⋀ \bigwedge ⋁ \bigvee ∑ \sum ∏ \prod
⊑ \sqsubseteq ⊒ \sqsupseteq ⊏ \sqsubset ⊐ \sqsupset ⊔ \sqcup ⊓ \sqcap ≠ \neq ≤ \leq ≥ \geq ⩽ \leqslant
⩾ \geqslant ≡ \equiv ≢ \not\equiv ≈ \approx ≃ \simeq ≅ \cong ∼ \sim ≺ \prec ≻ \succ ≼ \preccurlyeq
≽ \succcurlyeq ⪯ \preceq ⪰ \succeq ≪ \ll ≫ \gg ≜ \triangleq ≐ \doteq ≍ \asymp ≲ \lesssim ≔ := ∷ :: ⩴ ::=
× \times ÷ \div ± \pm − - · \cdot ⋅ \cdot ∘ \circ • \bullet ∙ \bullet ∗ * ⋆ \star † \dagger ‡ \ddagger
⊗ \otimes ⊕ \oplus ⊖ \ominus ⊙ \odot ⊘ \oslash ⊞ \boxplus ⊠ \boxtimes ⅋ \bindnasrepma ⋈ \bowtie ⨟ \fatsemi
∣ \mid ∥ \parallel ‖ \| ◁ \triangleleft ▷ \triangleright ⊲ \lhd ⊳ \rhd ◃ \triangleleft ▹ \triangleright
□ \square ■ \blacksquare ◇ \Diamond ⋄ \diamond ○ \bigcirc △ \triangle ▽ \triangledown ♯ \sharp ♭ \flat ✓ \checkmark
⟨ \langle ⟩ \rangle 〈 \langle 〉 \rangle ⟦ \llbracket ⟧ \rrbracket ⌊ \lfloor ⌋ \rfloor ⌈ \lceil ⌉ \rceil ⟅ \Lbag
⟆ \Rbag ⦇ \llparenthesis ⦈ \rrparenthesis ⌜ \ulcorner ⌝ \urcorner « \ll » \gg ‹ < › > … \ldots ⋯ \cdots ⋮ \vdots
∞ \infty ∂ \partial ∇ \nabla √ \surd ′ {}^\prime ″ {}^{\prime\prime} ° {}^\circ § \mathsection ¶ \mathparagraph
⧺ +\mkern-10mu+ ∎ \blacksquare ∸ \dot{-} ∶ : ∐ \amalg
{ \{ } \} \ \backslash ~ \sim ^ {}^\wedge # \# % \% & \& _ \_ < < > > | |";

/// The same for running text.
const TEXT_COMMANDS: &str = r"
ß \ss æ \ae Æ \AE œ \oe Œ \OE ø \o Ø \O ł \l Ł \L ı \i ‘ ` ’ ' “ `` ” '' – -- — --- ¿ ?` ¡ !` # \# % \% & \& _ \_";

/// Each combining accent with the command that puts it on a letter.
const ACCENTS: &str = "\u{300} \\` \u{301} \\' \u{302} \\^ \u{303} \\~ \u{304} \\= \u{306} \\u \u{307} \\. \
    \u{308} \\\" \u{30a} \\r \u{30b} \\H \u{30c} \\v \u{327} \\c";

type Table = LazyLock<FxHashMap<char, &'static str>>;

static IN_FORMULAS: Table = LazyLock::new(|| table(COMMANDS));
static IN_TEXT: Table = LazyLock::new(|| table(TEXT_COMMANDS));
static ON_LETTERS: Table = LazyLock::new(|| table(ACCENTS));

fn table(pairs: &'static str) -> FxHashMap<char, &'static str> {
    let mut words = pairs.split_ascii_whitespace();
    std::iter::from_fn(|| Some((words.next()?.chars().next()?, words.next()?))).collect()
}

fn look_up(table: &Table, character: char) -> Option<&'static str> {
    table.get(&character).copied()
}

/// A character that is another one in some style or position, as a formula.
fn styled(character: char) -> Option<String> {
    let mut plain = Some(character).filter(|it| !it.is_ascii()).into_iter().nfkc();
    let plain = plain.next().filter(|first| *first != character && plain.next().is_none())?;
    let inner = if plain.is_ascii_alphanumeric() || "+=()".contains(plain) {
        plain.to_string()
    } else {
        look_up(&IN_FORMULAS, plain)?.into()
    };
    let is_capital = plain.is_ascii_uppercase();
    let command = match character {
        '₀'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ' => "{}_",
        '²' | '³' | '¹' | 'ª' | 'º' | 'ʰ'..='ʸ' | 'ˡ'..='ˣ' | 'ᴬ'..='ᵡ' | 'ᶜ'..='ᶿ' | '⁰'..='ⁿ' => {
            "{}^"
        }
        '𝒜'..='𝔃' | 'ℬ' | 'ℰ' | 'ℱ' | 'ℋ' | 'ℐ' | 'ℒ' | 'ℳ' | 'ℛ' if is_capital => {
            r"\mathcal"
        }
        '𝔸'..='𝕫' | 'ℂ' | 'ℍ' | 'ℕ' | 'ℙ' | 'ℚ' | 'ℝ' | 'ℤ' if is_capital => {
            r"\mathbb"
        }
        '𝔄'..='𝔷' | '𝕬'..='𝖟' | 'ℭ' | 'ℌ' | 'ℑ' | 'ℜ' | 'ℨ' => r"\mathfrak",
        '𝐀'..='𝐳' | '𝑨'..='𝒛' | '𝕒'..='𝕫' | '𝟎'..='𝟡' => r"\mathbf",
        '𝖠'..='𝙯' => r"\mathsf",
        '𝙰'..='𝚣' => r"\mathtt",
        _ => "",
    };
    Some(format!("{command}{{{inner}}}"))
}

/// The command for a character in a formula, if it needs one and has one.
fn sign(character: char) -> Option<String> {
    look_up(&IN_FORMULAS, character).map(String::from).or_else(|| styled(character))
}

/// A Latin letter with accents.
fn accented(character: char) -> Option<String> {
    let mut parts = std::iter::once(character).nfd();
    let letter = parts.next().filter(char::is_ascii_alphabetic)?;
    parts.try_fold(letter.to_string(), |inner, accent| {
        Some(format!("{}{{{inner}}}", look_up(&ON_LETTERS, accent)?))
    })
}

/// Text for a box or a paragraph. In `is_code`, the font is a typewriter's, which has all of ASCII.
pub fn text(text: &str, is_code: bool) -> String {
    let mut out = String::new();
    for character in text.nfc() {
        let code = u32::from(character);
        match character {
            _ if character.is_ascii_alphanumeric() => out.push(character),
            _ if character.is_whitespace() => out += if is_code { r"\ " } else { " " },
            '(' | ')' | '.' | ',' | ':' | ';' | '/' | '+' | '=' | '*' | '@' => out.push(character),
            // The braces keep these from ligatures, and from being read as optional arguments.
            '-' | '!' | '?' | '\'' | '[' | ']' => out += &format!("{{{character}}}"),
            '!'..='~' if is_code => out += &format!(r"{{\char{code}}}"),
            '"' | '$' | '`' | '^' | '~' => out += &format!(r"{{\ttfamily\char{code}}}"),
            _ => match (look_up(&IN_TEXT, character), sign(character)) {
                (Some(command), _) => out += &format!("{{{command}}}"),
                (None, Some(sign)) => out += &format!("${{{sign}}}$"),
                (None, None) => {
                    out +=
                        &accented(character).unwrap_or_else(|| format!(r"{{\tiny[U+{code:04X}]}}"))
                }
            },
        }
    }
    out
}

/// Signs, digits and single letters for a formula. None gets any space around it.
pub fn math(signs: &str) -> String {
    let of_character = |character: char| match (character, sign(character)) {
        ('0'..='9' | 'a'..='z' | 'A'..='Z' | '(' | ')' | '[' | ']' | '/' | '.', _) => {
            character.to_string()
        }
        ('\'', _) => r"{{}^\prime}".into(),
        ('_', _) => r"\mbox{\kern.06em\_\kern.06em}".into(),
        (_, Some(command)) => format!("{{{command}}}"),
        (',' | ';' | ':' | '=' | '+' | '-' | '*' | '!' | '?' | '@', _) => {
            format!("{{{character}}}")
        }
        _ => format!(r"\mbox{{{}}}", text(&character.to_string(), false)),
    };
    signs.nfc().map(of_character).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_are_pairs_of_one_character_and_its_command() {
        for table in [COMMANDS, TEXT_COMMANDS, ACCENTS] {
            let words: Vec<&str> = table.split_ascii_whitespace().collect();
            assert!(
                words.chunks(2).all(|pair| pair.len() == 2
                    && pair[0].chars().count() == 1
                    && pair[1].is_ascii())
            );
        }
    }

    #[test]
    fn letters_keep_their_style() {
        assert_eq!(math("𝒞ℕτ⁺ᵢ"), r"{\mathcal{C}}{\mathbb{N}}{\tau}{{}^{+}}{{}_{i}}");
        assert_eq!(text("état 中", false), r"\'{e}tat {\tiny[U+4E2D]}");
    }
}
