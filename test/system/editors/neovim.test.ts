import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { CLI, makeSet, read, ROOT, sampleCopy, topic, write } from "../../helpers.ts";

const [, SNIPPET] = /```lua\n([^]*?)```/.exec(read(ROOT, "docs/editors.md"));
const SCRIPT = `
local function count() return #vim.diagnostic.get(0) end
local function codes()
  return vim.tbl_map(function(each) return each.code or each.message end, vim.diagnostic.get(0))
end
vim.wait(60000, function() return count() > 0 end)
local result = { before = count() }
vim.cmd([[%s/"flor"/"flour"/]])
vim.wait(60000, function() return count() < result.before end)
result.after = count()
vim.cmd("normal! gg")
vim.fn.search([[keyref="\\zsloaf]])
local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/definition", vim.lsp.util.make_position_params(), 60000))
result.definition = answer.result[1].uri

vim.cmd("edit! topics/new.dita")
vim.api.nvim_buf_set_lines(0, 0, -1, false, { '<topic id="new"><title>New</title><body><image href="gone.png"/></body></topic>' })
vim.wait(60000, function() return vim.tbl_contains(codes(), "file-missing") end)
result.new = codes()
vim.cmd("edit! topics/old.xml")
vim.wait(60000, function() return count() > 1 end)
result.xml = codes()
vim.fn.writefile({ vim.fn.json_encode(result) }, vim.env.HOME .. "/result.json")
`;

test("with the manual's snippet, Neovim checks unsaved buffers, new files and .xml topics, and follows a key", () => {
  const [cwd, home] = [`${sampleCopy()}/broken`, makeSet({ "init.lua": SNIPPET, "test.lua": SCRIPT })];
  write(cwd, {
    "package.json": "{}",
    "node_modules/.bin/ditagate": `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`,
    "topics/old.xml": topic("old", '<xref keyref="nothing"/>'),
  });
  fs.chmodSync(`${cwd}/node_modules/.bin/ditagate`, 0o755);
  execFileSync(
    "nvim",
    [
      "--headless",
      "-u",
      `${home}/init.lua`,
      "-n",
      "topics/starter.dita",
      "-c",
      `luafile ${home}/test.lua`,
      "-c",
      "qa!",
    ],
    { cwd, env: { ...process.env, HOME: home }, stdio: "pipe" },
  );
  const result = JSON.parse(read(home, "result.json"));
  assert.deepEqual([result.before - result.after, result.definition], [1, `file://${cwd}/topics/loaf.dita`]);
  assert.match(result.new.join(), /in no book.*file-missing/);
  assert.match(result.xml.join(), /in no book.*key-undefined/);
});
