-- Checks Scribble files with mpst-lsp. Paste into init.lua, or save as plugin/scribble.lua.
local config = { name = "mpst-lsp", cmd = { "mpst-lsp" }, root_dir = vim.fn.getcwd() }
local client

-- Neovim's LSP client knows a buffer by its name, so one without a name must wait for it.
local function attach(event)
  if vim.bo[event.buf].filetype ~= "scribble" then
    return
  end
  vim.bo[event.buf].commentstring = "// %s"
  local has_grammar = vim.api.nvim_get_runtime_file("parser/scribble.*", false)[1]
  if has_grammar and vim.treesitter.start and not vim.b[event.buf].ts_highlight then
    vim.treesitter.start(event.buf, "scribble")
  end
  if vim.api.nvim_buf_get_name(event.buf) == "" then
    return
  elseif vim.lsp.start then
    vim.lsp.start(config, { bufnr = event.buf })
  else -- Neovim 0.7
    client = client or vim.lsp.start_client(config)
    vim.lsp.buf_attach_client(event.buf, client)
  end
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile", "BufFilePost", "BufWritePost" }, {
  pattern = { "*.scr", "*.nuscr" },
  nested = true,
  callback = function(event)
    -- `:write copy.scr` leaves the buffer what it was.
    local is_own_name = vim.api.nvim_buf_get_name(event.buf):match("scr$")
    if is_own_name and vim.bo[event.buf].filetype ~= "scribble" then
      vim.bo[event.buf].filetype = "scribble"
    end
  end,
})
vim.api.nvim_create_autocmd({ "FileType", "BufFilePost", "BufWritePost" }, { callback = attach })
