//! What the tool says of faulty programs in each shipped language.
#![cfg(any(
    feature = "sax",
    feature = "actors",
    feature = "epass",
    feature = "thk",
    feature = "freest"
))]

/// The exit code and standard error of `skelgen run`.
fn complaint(language: &str, text: &str) -> String {
    let run = crate::common::skelgen_on(&["run", "--lang", language, "-"], text);
    assert!(!run.stderr.is_empty(), "nothing is wrong with:\n{text}");
    format!("exit {}\n{}", run.code, run.stderr)
}

#[cfg(feature = "sax")]
mod sax {
    snapshots! { |text| super::complaint("sax", text);
        a_syntax_error: "
            let relay(x : 1) : 1 = wait x close self",
        an_unused_linear_channel: "
            let forget(x : lin 1) : lin 1 = close self",
        an_unknown_label: "
            type switch = &{on : 1, off : 1}
            let press(s : switch) : 1 = s.of<self>",
    }
}

#[cfg(feature = "actors")]
mod actors {
    snapshots! { |text| super::complaint("actors", text);
        an_unbound_variable: "
            (Let total (Ret (IntVal 1)) (Var totla))",
        a_division_by_zero: "
            (Div (Ret (IntVal 1)) (Ret (IntVal 0)))",
        a_deadlock: "
            (Seq (Spawn (Receive)) (Receive))",
    }
}

#[cfg(feature = "actors")]
mod channels {
    snapshots! { |text| super::complaint("channels", text);
        a_form_of_the_other_language: "
            (Send (Ret (IntVal 1)) (Self))",
        a_deadlock: "
            (Let c (NewCh) (Take (Var c)))",
    }
}

#[cfg(feature = "epass")]
mod epass {
    snapshots! { |text| super::complaint("epass", text);
        a_syntax_error: "
            proc done (c : 1) = send c ()",
        a_wrong_direction: "
            proc pair (c : 1 * 1) [] = recv c (d => cancel c; cancel d)",
        a_channel_used_after_cancelling: "
            proc twice (c : 1) [] = cancel c; cancel c",
    }
}

#[cfg(feature = "thk")]
mod thk {
    snapshots! { |text| super::complaint("thk", text);
        a_syntax_error: "
            main accept (a, k) k!1",
        sessions_that_disagree: "
            main (accept (a, k) in k!1), (request (a, k) in k!2)",
        a_deadlock: "
            main |up down| ((up?x in down!x), (down?y in up!(y + 1)))",
    }
}

#[cfg(feature = "freest")]
mod freest {
    snapshots! { |text| super::complaint("freest", text);
        a_kind_error: "
            start :: !Int;Bool
            start = start",
        a_channel_used_twice: "
            both :: !Int -> (!Int, !Int)
            both c = (c, c)
            start :: Int
            start = 0",
        protocols_that_differ: "
            pass :: !Int;?Bool -> !Int;!Bool
            pass c = c
            start :: Int
            start = 0",
    }
}
