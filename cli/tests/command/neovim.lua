-- Edits a program and a grammar through Neovim's own client. The argument is the `tailwood` command.

vim.filetype.add({ extension = { tiny = "tiny", tw = "tailwood" } })
vim.lsp.config("tiny", { cmd = { arg[1], "lsp", "tiny.tw" }, filetypes = { "tiny" }, root_dir = vim.fn.getcwd() })
vim.lsp.config("tailwood", { cmd = { arg[1], "lsp" }, filetypes = { "tailwood" } })
vim.lsp.enable({ "tiny", "tailwood" })

local function wait_for(what, holds)
  assert(vim.wait(30000, holds, 10), "waited in vain for " .. what .. ": " .. vim.inspect(vim.diagnostic.get(0)))
end

local function line(number)
  return vim.fn.getline(number)
end

local function go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(text, "c") > 0, text)
end

local function wait_for_messages(wanted)
  wait_for(wanted, function()
    return table.concat(vim.tbl_map(function(one) return one.message end, vim.diagnostic.get(0)), "; "):find(wanted)
  end)
end

local function ask(method, params)
  local client = vim.lsp.get_clients({ bufnr = 0 })[1]
  params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, client.offset_encoding), params or {})
  local answer = assert(client:request_sync("textDocument/" .. method, params, 30000, 0))
  assert(not answer.err, vim.inspect(answer.err))
  return answer.result
end

vim.cmd.edit("main.tiny")
wait_for_messages('^missing ";"')
go_to("area")
vim.lsp.buf.code_action({ apply = true })
wait_for("the quick fix", function() return line(3) == 'print("😀", area(größe));' end)
wait_for_messages("^$")

go_to("area")
assert(ask("hover").contents.value:find("How much a box covers", 1, true))
assert(#ask("documentSymbol") == 1)
wait_for("colours", function()
  local token = (vim.lsp.semantic_tokens.get_at_pos(0) or {})[1]
  return token and token.type == "function"
end)

vim.api.nvim_buf_set_text(0, 1, #"let größe = new Box { ", 1, #"let größe = new Box { width", { "hei" })
wait_for_messages("^unknown field `hei`")
go_to("ei:")
assert(vim.tbl_contains(vim.tbl_map(function(item) return item.label end, ask("completion").items), "height"))

go_to("größe))")
vim.lsp.buf.rename("tür")
wait_for("the rename", function() return line(3) == 'print("😀", area(tür));' and line(2):find("^let tür =") end)

go_to("area")
vim.lsp.buf.definition()
wait_for("the jump", function() return vim.fn.expand("%:t") == "shapes.tiny" and line("."):find("^fn area") end)
assert(#ask("references", { context = { includeDeclaration = true } }) == 2)

vim.cmd.edit("tiny.tw")
wait_for("the server for grammars", function() return vim.lsp.get_clients({ bufnr = 0, name = "tailwood" })[1] end)
go_to("Block =")
vim.lsp.buf.rename("Braces")
wait_for("the rename of a rule", function() return vim.fn.search("scope Braces", "nw") > 0 end)
vim.fn.append("$", "Extra = Block;")
wait_for_messages("^there is no rule or token `Block`")

for _, client in ipairs(vim.lsp.get_clients()) do
  client:stop()
end
wait_for("the servers to end", function() return #vim.lsp.get_clients() == 0 end)
io.stdout:write("all is well")
