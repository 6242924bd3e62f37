-- Runs the examples in the README and docs/. A `text` block right after one is its output.
local expect = require "spec.support.expect"
local fake_ports = require "spec.support.fake_ports"
local shell = require "spec.support.shell"
local shell_example = require "spec.support.shell_example"

-- install_spec.lua, spec/release/ and the test run itself cover these.
local BUILD_COMMAND = { "^make ", "^sudo make install", "^sudo luarocks ", "^sudo apt .*%.deb" }

-- The specs in spec/hosts/ run the examples on these pages.
local NEEDS_A_HOST = { ["examples/openresty/README.md"] = true, ["docs/hosts.md"] = true }

local runners = {}

function runners.lua(code)
  local file = shell.write_file(shell.folder() .. "/example.lua", code)
  local prefix = code:find("sign.ports", 1, true) and fake_ports() or ""
  return (shell.must(("%s%s spec/support/example_runner.lua %s"):format(prefix, shell.LUA, file)))
end

function runners.sh(code)
  local output = ""
  for line in code:gmatch("[^\n]+") do
    local covered = false
    for _, pattern in ipairs(BUILD_COMMAND) do
      covered = covered or line:find(pattern)
    end
    assert(covered or line:find("signctl "), "no test runs this command: " .. line)
    output = output .. (covered and "" or shell_example(line))
  end
  return output
end

-- The paragraph before an example says so if it is for a host that we cannot run.
local function is_marked_unrun(text_before)
  local paragraph = ("\n\n" .. text_before):match("^.*\n\n(.+)\n\n`$") or ""
  return paragraph:gsub("%s+", " "):find("our tests do not run") ~= nil
end

local function blocks_of(page)
  local blocks = {}
  for from, language, code, to in page:gmatch("()```(%a*)\n(.-)```()") do
    local previous = blocks[#blocks]
    if language == "text" and previous and previous.to + 2 == from then
      previous.output = code
    elseif language ~= "text" and not is_marked_unrun(page:sub(1, from)) then
      local line = select(2, page:sub(1, from):gsub("\n", "")) + 1
      blocks[#blocks + 1] = { language = language, code = code, to = to, line = line }
    end
  end
  return blocks
end

describe("the manual", function()
  after_each(shell.clean_up)

  for path in shell.must("ls *.md docs/*.md examples/*/*.md"):gmatch("[^\n]+") do
    local page = shell.read_file(path)
    for _, block in ipairs(NEEDS_A_HOST[path] and {} or blocks_of(page)) do
      it(("has a working example at %s:%d"):format(path, block.line), function()
        local output = runners[block.language](block.code)
        assert.equal(block.output or output, output)
      end)
    end

    it("has no dead link in " .. path, function()
      for target in page:gmatch("%]%(([^)#]+)[^)]*%)") do
        assert(io.open((path:match("^.*/") or "") .. target)):close()
      end
    end)
  end
end)

describe("the demo", function()
  it("shows all five families, and ignores SIGN_PORT", function()
    local output = shell.must("SIGN_PORT=/no/such/port " .. shell.LUA .. " examples/demo.lua")
    expect.contains("tx 16 16 02 3A 06 01 00 00 32 33 3C 03\n  rx 16 16 02 06 03", output)
    for _, text in ipairs { "23", "12:34", "Zurich", "SALE today", "Café 21°C" } do
      expect.contains(text .. "\n", output)
    end
  end)
end)
