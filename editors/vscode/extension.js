// Starts `skelgen lsp`, and starts it again when its settings change.

const { commands, window, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;
// Restarts wait for each other, so that there is never more than one server.
let latest = Promise.resolve();

async function stop() {
  if (client?.isRunning()) await client.stop();
  client = undefined;
}

async function start() {
  const settings = workspace.getConfiguration("skelgen");
  const command = settings.get("path");
  const args = ["lsp", ...settings.get("semantics").flatMap((file) => ["--semantics", file])];
  const documentSelector = [{ language: "skel" }, { language: "skelgen-program" }];
  client = new LanguageClient("skelgen", "Skel", { command, args }, { documentSelector });
  try {
    await client.start();
  } catch {
    window.showErrorMessage(`Cannot start "${command} lsp". Install skelgen, or set skelgen.path.`);
  }
}

function restart() {
  // A server that does not stop in time is left behind.
  latest = latest.then(stop).then(start, start);
  return latest;
}

exports.activate = (context) => {
  context.subscriptions.push(
    commands.registerCommand("skelgen.restart", restart),
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("skelgen")) restart();
    }),
  );
  return restart();
};

exports.deactivate = () => latest.then(stop);
