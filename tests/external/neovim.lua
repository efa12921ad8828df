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

local function wait_for_diagnostics(count)
  wait_for(count .. " diagnostics", function()
    return #vim.diagnostic.get(0) == count
  end)
end

function vim.ui.select(items, options, choose)
  io.stdout:write("picked ", options.format_item(items[1]), "\n")
  choose(items[1], 1)
end

local function scenario()
  io.stdout:write("filetype ", vim.bo.filetype, "\n")
  wait_for_diagnostics(1)
  print_diagnostics()

  vim.cmd("silent %substitute/role Client/reliable role Client/")
  wait_for_diagnostics(0)
  io.stdout:write("cleared by `reliable`\n")

  vim.cmd("silent undo")
  wait_for_diagnostics(1)
  vim.fn.search("ping()")
  vim.lsp.buf.code_action()
  wait_for_diagnostics(0)
  io.stdout:write("cleared\n")
  vim.cmd("silent write")
end

local passed, reason = pcall(scenario)
if not passed then
  io.stderr:write(tostring(reason), "\n")
end
vim.cmd(passed and "quitall!" or "cquit!")
