//! The traces of a reduction and of a big step.

use serde_json::{Value, json};

use crate::on_text;

fn events(language: &str, program: &str, code: i32) -> Vec<Value> {
    let traced = on_text(&["trace", "--format", "json"], language, program);
    traced.exits(code).lines().skip(1).map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_reduction_is_its_terms_with_their_redexes_and_rules() {
    let traced = on_text(&["trace"], "stlc", "1 + (λx: int. x + x) 2");
    let expected = "    0  1 + (λx : int. x + x) 2
           ^^^^^^^^^^^^^^^^^^^
   ->  by Beta (stlc.skel:33)
    1  1 + (2 + 2)
            ^^^^^
   ->  by Add (stlc.skel:34)
    2  1 + 4
       ^^^^^
   ->  by Add (stlc.skel:34)
    3  5
    |  5
  end  finished
";
    assert_eq!(traced.exits(0), expected);
    let first = &events("stlc", "1 + (λx: int. x + x) 2", 0)[0];
    assert_eq!(
        (&first["redexes"], &first["rules"][0]["name"]),
        (&json!([[4, 23]]), &json!("Beta"))
    );
}

#[test]
fn a_reduction_that_is_cut_or_stuck_ends_with_its_last_term() {
    let cut = on_text(&["trace", "--max-steps", "1"], "stlc", "1 + 2 + 3");
    assert!(cut.exits(4).ends_with("    1  3 + 3\n  end  cut\n"), "{cut:?}");
    let stuck = on_text(&["trace", "--notypecheck"], "stlc", "(1 + 1) 3");
    assert!(stuck.exits(3).ends_with("    1  2 3\n  end  error\n"), "{stuck:?}");
}

#[test]
fn a_big_step_is_its_derivation_or_its_furthest_attempt() {
    let judgments = |program: &str, code: i32| -> Vec<(u64, String)> {
        let all = events("dice", program, code).into_iter().filter(|it| it["event"] == "judgment");
        all.map(|it| (it["depth"].as_u64().unwrap(), it["text"].as_str().unwrap().into())).collect()
    };
    let derived = [(0, "eval `1 + 2` => 3"), (1, "eval `1` => 1"), (1, "eval `2` => 2")];
    assert_eq!(judgments("1 + 2", 0), derived.map(|(depth, text)| (depth, text.into())));
    assert!(judgments("1 / 0", 3)[0].1.starts_with("eval `1 / 0` fails"));
}

#[test]
fn a_program_s_text_stays_text_in_a_page_and_a_diagram() {
    let program = "new c: [int]. (c<1> | c(b). print b)";
    let page = on_text(&["trace", "--format", "html"], "pi", program);
    assert!(page.exits(0).contains("&lt;1&gt;") && page.stdout.contains("<mark>"), "{page:?}");
    assert!(!page.stdout.contains("<1>") && page.stdout.ends_with("</html>\n"));
    let diagram = on_text(&["trace", "--format", "mermaid"], "pi", program);
    assert!(
        diagram.exits(0).starts_with("flowchart TD\n") && diagram.stdout.contains("-->|\"Com\"|")
    );
    assert!(!diagram.stdout.contains('<'), "{diagram:?}");
}
