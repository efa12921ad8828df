-- Runs inside Neovim, on a buffer in which `Client` may crash. Prints what the user would see.

local function wait_for(what, condition)
  assert(vim.wait(60000, condition, 10), "timed out waiting for " .. what)
end

local function print_diagnostics()
  for _, found in ipairs(vim.diagnostic.get(0)) do
    local marked = vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {})
    local code = found.code or found.user_data.lsp.code
    io.stdout:write(code, " on `", table.concat(marked, "\n"), "`\n")
  end
end

local function scenario()
  io.stdout:write("filetype ", vim.bo.filetype, "\n")
  wait_for("a diagnostic", function()
    return #vim.diagnostic.get(0) > 0
  end)
  print_diagnostics()

  vim.cmd("silent %substitute/role Client/reliable role Client/")
  wait_for("the diagnostic to go", function()
    return #vim.diagnostic.get(0) == 0
  end)
  io.stdout:write("cleared\n")
end

local passed, reason = pcall(scenario)
if not passed then
  io.stderr:write(tostring(reason), "\n")
end
vim.cmd(passed and "quitall!" or "cquit!")
