-- Starts `skelgen lsp` for Skel files, one server for all of them.

vim.bo.commentstring = "(* %s *)"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.opt_local.iskeyword:append("'")

if vim.fn.executable("skelgen") == 1 then
  local config = { name = "skelgen", cmd = { "skelgen", "lsp" }, root_dir = vim.fn.getcwd() }
  if vim.lsp.start then
    vim.lsp.start(config)
  else
    -- Neovim 0.7 does not reuse a server by itself.
    vim.g.skelgen_client = vim.g.skelgen_client or vim.lsp.start_client(config)
    vim.lsp.buf_attach_client(0, vim.g.skelgen_client)
  end
end
