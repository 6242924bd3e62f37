-- Runs the examples in the README and docs/. A `text` block right after one is its output.
local expect = require "spec.support.expect"
local fake_ports = require "spec.support.fake_ports"
local recipe = require "spec.support.recipe"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local shell_example = require "spec.support.shell_example"
local web_server = require "spec.support.web_server"

-- spec/release/, spec/hosts/ and the test run itself cover these.
local RUN_ELSEWHERE = {
  "^make ",
  "^sudo make install",
  "^git clone URL ",
  "^cd sign$",
  "^sudo luarocks ",
  "^sudo apt .*%.deb",
  "^mosquitto_pub ",
  "^curl .*/signs/queue$",
}

-- The specs in spec/hosts/ run the examples on these pages.
local NEEDS_A_HOST =
  { ["docs/http.md"] = true, ["examples/openresty/README.md"] = true, ["docs/hosts.md"] = true }

local runners = {}

local function run_script(code, prefix)
  local file = shell.write_file(shell.folder() .. "/example.lua", code)
  return shell.must(("%s%s spec/support/example_runner.lua %s"):format(prefix, shell.LUA, file))
end

function runners.lua(code)
  local prefix = code:find("sign.ports", 1, true) and fake_ports() or ""
  local mapped, servers = code:gsub("[Hh][Tt][Tt][Pp][Ss]?://[^/\"'%s]*", function()
    return web_server { '{"spaces": {"free": 23}}' }
  end)
  return (run_script(mapped, (servers > 0 and "EXAMPLE_HOURS=1 " or "") .. prefix))
end

function runners.sh(code, saved)
  local output = ""
  for line in code:gmatch("[^\n]+") do
    local covered = false
    for _, pattern in ipairs(RUN_ELSEWHERE) do
      covered = covered or line:find(pattern)
    end
    local is_ours = line:find("signctl ") or line:find("^lua5%.4 ")
    assert(covered or is_ours, "no test runs this command: " .. line)
    output = output .. (covered and "" or shell_example(line, saved))
  end
  return output
end

-- This paragraph says if an example is a file to save, or is for a host that we cannot run.
local function last_paragraph(text_before)
  local paragraph = ("\n\n" .. text_before):match("^.*\n\n(.+)\n\n`$") or ""
  return (paragraph:gsub("%s+", " "))
end

local function with_file(files, name, content)
  local copy = { [name] = content }
  for other, text in pairs(files) do
    copy[other] = copy[other] or text
  end
  return copy
end

local function blocks_of(page)
  local blocks, saved = {}, {}
  for from, language, code, to in page:gmatch("()```(%a*)\n(.-)```()") do
    local previous, paragraph = blocks[#blocks], last_paragraph(page:sub(1, from))
    local name = paragraph:match("Save this as `(.-)`")
    saved = name and with_file(saved, name, code) or saved
    if language == "text" and previous and previous.to + 2 == from then
      previous.output = code
    elseif language ~= "text" and not paragraph:find("^<!%-%- not run: .+ %-%->$") then
      local line = select(2, page:sub(1, from):gsub("\n", "")) + 1
      blocks[#blocks + 1] =
        { language = language, code = code, to = to, line = line, saved = saved }
    end
  end
  return blocks
end

local function anchors_of(path)
  local anchors = {}
  for heading in ("\n" .. shell.read_file(path)):gmatch("\n#+ ([^\n]+)") do
    anchors[heading:lower():gsub("[^%w _-]", ""):gsub(" ", "-")] = true
  end
  return anchors
end

describe("the manual", function()
  after_each(shell.clean_up)

  for path in shell.must("ls *.md docs/*.md examples/*/*.md"):gmatch("[^\n]+") do
    local page = shell.read_file(path)
    for _, block in ipairs(NEEDS_A_HOST[path] and {} or blocks_of(page)) do
      it(("has a working example at %s:%d"):format(path, block.line), function()
        local output = runners[block.language](block.code, block.saved)
        assert.equal(block.output or output, output)
      end)
    end

    it("has no dead link in " .. path, function()
      for file, anchor in page:gmatch("%]%(([^)#]*)#?([^)]*)%)") do
        local target = file == "" and path or (path:match("^.*/") or "") .. file
        assert(io.open(target)):close()
        assert(anchor == "" or anchors_of(target)[anchor], target .. " has no #" .. anchor)
      end
    end)
  end
end)

describe("an example's URL", function()
  after_each(shell.clean_up)

  it("becomes that of the test's own server, in Lua", function()
    local output = runners.lua([[print("http://a.invalid/x", 'HTTPS://me@b.invalid:1/y')]])
    assert.matches("^http://127%.0%.0%.1:%d+/x\thttp://127%.0%.0%.1:%d+/y\n$", output)
  end)

  it("becomes that of the test's own service, in a command", function()
    for _, line in ipairs { "signctl status --service 1", "SIGN_SERVICE=1 signctl status" } do
      assert.matches("^gym .*\nlobby ", shell_example(line))
    end
  end)

  it("is not fetched by a command, even if the test cannot see it", function()
    local signs = 'return {a = {family = "alpha", port = "simulator", follow = {url = %s}}}'
    local line = "timeout 60 signctl 'serve' url.lua 2>log & "
      .. "until grep -s 'cannot fetch' log; do sleep 0.05; done; kill $!; wait"
    local hidden = signs:format('"http:/" .. "/localhost:1/"')
    expect.contains("cannot connect to the proxy", shell_example(line, { ["url.lua"] = hidden }))
  end)
end)

describe("the recipe", function()
  after_each(shell.clean_up)

  it("for a file shows its count, FULL for none, and OPEN once it is stale", function()
    local quicker = { ["/dev/ttyUSB0"] = "simulator", ["2, stale = 120"] = "0.1, stale = 2" }
    local signs = recipe("A count from a file", quicker, "docs/recipes.md"):match("%b{}")
    local service = Service.start(signs:sub(2, -2))
    for _, step in ipairs { { "23\n", "23" }, { "-1\n", "FULL" }, { "jammed\n", "OPEN" } } do
      service:write("free.txt", step[1])
      service:await_shown("spaces", step[2])
    end
  end)

  it("for intervals ends on the clock, after eight rounds and seven rests", function()
    local code = recipe("An interval timer", {}, "docs/recipes.md")
    local log = run_script(code, "EXAMPLE_LOG=1 EXAMPLE_HOURS=1 "):gsub("\t+", " ")
    assert.matches("^Mon 05:00:00 0?0:40\nMon 05:00:40 0?0:20\n", log)
    assert.matches("\nMon 05:07:00 0?0:40\nMon 05:07:40 0?5:08\n$", log)
  end)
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
