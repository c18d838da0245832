-- Edits main.skel with Neovim's own client, and prints what Neovim then holds, as JSON.

local seen, main = {}, vim.api.nvim_get_current_buf()
local patience = 120000

local function wait(what, is_done)
  assert(vim.wait(patience, is_done, 10), "waited in vain for " .. what)
end

local function second_line(buffer)
  return vim.api.nvim_buf_get_lines(buffer, 1, 2, true)[1]
end

local id = vim.lsp.start_client({
  cmd = { vim.env.SKELGEN, "lsp" },
  root_dir = vim.fn.getcwd(),
  on_exit = function(code) seen.exit = code end,
})
vim.lsp.buf_attach_client(main, id)
local client
wait("the server", function()
  client = vim.lsp.get_client_by_id(id)
  return client and client.initialized
end)
local unit = client.offset_encoding

-- Sends a request with the cursor on `word` in the second line, and gives its result.
local function ask(method, word, more)
  vim.api.nvim_win_set_cursor(0, { 2, second_line(main):find(word, 1, true) - 1 })
  local parameters = vim.lsp.util.make_position_params(0, unit)
  parameters.range = { start = parameters.position, ["end"] = parameters.position }
  parameters = vim.tbl_extend("force", parameters, more or {})
  local response = vim.lsp.buf_request_sync(main, "textDocument/" .. method, parameters, patience)[id]
  return assert(response.result, vim.inspect(response))
end

vim.api.nvim_buf_set_lines(main, 1, 2, true, { "val 𝒜: shape =   Sqare" })
wait("an error", function() return #vim.diagnostic.get(main) == 1 end)
local misspelt = vim.diagnostic.get(main)[1]
seen.error = second_line(main):sub(misspelt.col + 1, misspelt.end_col)

local fixes = ask("codeAction", "Sqare", { context = { diagnostics = {} } })
vim.lsp.util.apply_workspace_edit(fixes[1].edit, unit)
seen.fixed = second_line(main)
wait("the error to go", function() return #vim.diagnostic.get(main) == 0 end)

seen.hover = ask("hover", "shape").contents.value

local options = { tabSize = 2, insertSpaces = true }
vim.lsp.util.apply_text_edits(ask("formatting", "val", { options = options }), main, unit)
seen.formatted = vim.api.nvim_buf_get_lines(main, 0, -1, true)

vim.lsp.util.apply_workspace_edit(ask("rename", "Square", { newName = "Box" }), unit)
local shapes = vim.fn.bufnr("shapes.skel")
vim.lsp.buf_attach_client(shapes, id)
seen.renamed = { second_line(main), second_line(shapes) }

vim.lsp.util.jump_to_location(ask("definition", "Box"), unit)
seen.definition = { vim.fn.expand("%:t"), vim.fn.expand("<cword>") }

vim.lsp.stop_client(id)
wait("the server's end", function() return seen.exit end)
io.stdout:write(vim.json.encode(seen))
vim.cmd("quitall!")
