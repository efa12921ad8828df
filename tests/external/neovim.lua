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

local function new_buffers()
  local function type_new_protocol()
    vim.cmd("enew")
    vim.api.nvim_buf_set_lines(0, 0, -1, true, { "protocol P(role A, role B) { m() from A to B; }" })
  end
  for _, command in ipairs({
    "write new.scr",
    "file notes.txt | set filetype=scribble",
    "set filetype=scribble | write later.txt",
  }) do
    type_new_protocol()
    vim.cmd("silent " .. command:gsub("| ", "| silent "))
    wait_for_diagnostics(1)
    io.stdout:write("checked after `:", command, "`\n")
  end
  type_new_protocol()
  vim.cmd("silent file plain | silent write copy.scr")
  io.stdout:write("a copy leaves the filetype `", vim.bo.filetype, "`\n")
end

local passed, reason = pcall(function()
  scenario()
  new_buffers()
end)
if not passed then
  io.stderr:write(tostring(reason), "\n")
end
vim.cmd(passed and "quitall!" or "cquit!")
