// Runs the TextMate grammar on the engine that VS Code uses.

const assert = require("node:assert");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const root = path.join(__dirname, "../../..");
const engine = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const loaded = new textmate.Registry({
  onigLib: oniguruma.loadWASM(engine).then(() => oniguruma),
  loadGrammar: async () => require("../syntaxes/skel.tmLanguage.json"),
}).loadGrammar("source.skel");

// Each token with its innermost scope, and whether a comment, string or quote is left open.
async function tokenize(text) {
  const grammar = await loaded;
  const tokens = [];
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const result = grammar.tokenizeLine(line, state);
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      tokens.push({ text: line.slice(startIndex, endIndex), scope: scopes.at(-1) });
    }
    state = result.ruleStack;
  }
  return { tokens, isOpen: state.depth > 1 };
}

const CASES = [
  ["val default f (x: t): t", "f", "entity.name.function"],
  ["val default: t", "default", "entity.name.function"],
  ["type τ₁ = A", "τ₁", "entity.name.type"],
  ["require ../lib/m as n", "../lib/m", "entity.name.namespace"],
  ["context frame of expr = □", "of", "keyword.other"],
  ["  f context x", "context", "variable.other"],
  ["let or' = interval in x", "or'", "variable.other"],
  ["let or' = interval in x", "interval", "variable.other"],
  ["Some Γ", "Some", "variable.other.enummember"],
  ["Some Γ", "Γ", "variable.other"],
  ["λx -> x", "λ", "storage.type.function"],
  ["map::find", "map", "entity.name.namespace"],
  ["let x =%m::bind y", "=%m::bind", "keyword.operator.binder"],
  ["(** [⊗R] *) x", "[⊗R]", "entity.name.tag.rule"],
  ["(* (* *) *) match", "match", "keyword.control"],
  ["(**) match", "match", "keyword.control"],
  ['"(*" .. "\\\\" {nested}', "nested", "storage.modifier"],
  ['$"`{f 12}` {{"', "12", "constant.numeric"],
  ['`λ$x. ${g `"`} $`` end', "$x", "variable.other.hole"],
  ['`λ$x. ${g `"`} $`` end', "end", "keyword.control"],
];

test("each kind of token has its scope", async () => {
  for (const [line, text, scope] of CASES) {
    const { tokens } = await tokenize(line);
    assert.equal(tokens.find((token) => token.text === text)?.scope, `${scope}.skel`, line);
  }
});

test("every file of the project is coloured to its end", async () => {
  const files = execFileSync("git", ["ls-files", "*.skel"], { cwd: root, encoding: "utf8" });
  for (const file of files.trim().split("\n")) {
    const { tokens, isOpen } = await tokenize(fs.readFileSync(path.join(root, file), "utf8"));
    const count = (test) =>
      tokens.filter((it) => it.scope === "keyword.control.skel" && test.test(it.text)).length;
    assert(!isOpen, file);
    assert.equal(count(/^(match\??|branch)$/), count(/^end$/), file);
    const missed = tokens.find((it) => it.scope === "source.skel" && /\p{L}/u.test(it.text));
    assert.equal(missed, undefined, file);
  }
});
