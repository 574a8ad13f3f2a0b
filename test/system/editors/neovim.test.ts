import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { CLI, makeSet, read, sampleCopy } from "../../helpers.ts";

const SCRIPT = `
local id = vim.lsp.start_client({ name = "ditagate", cmd = { vim.env.NODE, vim.env.CLI, "lsp", "--stdio" }, root_dir = vim.fn.getcwd() })
vim.lsp.buf_attach_client(0, id)
local function count() return #vim.diagnostic.get(0) end
vim.wait(60000, function() return count() > 0 end)
local result = { before = count() }
vim.cmd([[%s/"flor"/"flour"/]])
vim.wait(60000, function() return count() < result.before end)
result.after = count()
vim.cmd("normal! gg")
vim.fn.search([[keyref="\\zsloaf]])
result.definition = vim.lsp.buf_request_sync(0, "textDocument/definition", vim.lsp.util.make_position_params(), 60000)[id].result[1].uri
vim.fn.writefile({ vim.fn.json_encode(result) }, vim.env.HOME .. "/result.json")
`;

test("Neovim gets diagnostics for an unsaved buffer, and follows a key", () => {
  const [cwd, home] = [`${sampleCopy()}/broken`, makeSet({ "test.lua": SCRIPT })];
  const env = { ...process.env, HOME: home, NODE: process.execPath, CLI };
  execFileSync(
    "nvim",
    ["--headless", "--clean", "topics/starter.dita", "-c", `luafile ${home}/test.lua`, "-c", "qa!"],
    { cwd, env, stdio: "pipe" },
  );
  const { before, after, definition } = JSON.parse(read(home, "result.json"));
  assert.deepEqual([before - after, definition], [1, `file://${cwd}/topics/loaf.dita`]);
});
