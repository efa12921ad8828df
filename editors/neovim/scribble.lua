-- Checks Scribble files with mpst-lsp. Paste into init.lua, or save as plugin/scribble.lua.
local config = { name = "mpst-lsp", cmd = { "mpst-lsp" }, root_dir = vim.fn.getcwd() }
local client

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.scr", "*.nuscr" },
  callback = function(event)
    vim.bo[event.buf].filetype = "scribble"
    vim.bo[event.buf].commentstring = "// %s"
    if vim.lsp.start then
      vim.lsp.start(config, { bufnr = event.buf })
    else -- Neovim 0.7
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
