local core = require "sign.core"
local expect = require "spec.support.expect"
local shell = require "spec.support.shell"
local shell_example = require "spec.support.shell_example"
local sign = require "sign"
local signctl = require "spec.support.signctl"

local MORE_FILES = "cp hours.lua layout.lua; seq 3 >counts; cp counts capture.bin; "

-- Those that go on for ever are cut short, and none takes a fixed port.
local function run_example(line)
  local words = line:match("^signctl (simulate .*)")
  if words then
    local address = shell.start("exec " .. shell.SIGNCTL .. words:gsub(":%d+$", ":0")).read_line()
    assert.is_string(address)
  elseif line:find("--watch", 1, true) or line:find("--rounds", 1, true) then
    shell_example(("SIGN_PORT=preview timeout 1 %s; test $? = 124"):format(line))
  else
    shell_example(MORE_FILES .. "export SIGN_PORT=preview; " .. line:gsub("^tail %-f", "tail"))
  end
end

describe("signctl's help", function()
  after_each(shell.clean_up)

  local commands = { "" }
  for name in signctl.must("--help"):match("\nCommands:(.-\n)\n"):gmatch("\n  (%a+)") do
    table.insert(commands, name)
  end

  it("lists the commands", function()
    assert.equal(
      " show clear clock timer ports probe explain preview simulate serve status check completion",
      table.concat(commands, " ")
    )
  end)

  it("lists a family's flags only if -t names it, after the common ones", function()
    local common = signctl.must("show --help")
    assert.is_nil(common:find("--addr", 1, true))
    expect.contains("To see them, add -t.", common)
    local help = signctl.must("show -t signaltech --help")
    assert.matches("%-%-markup.*%-%-port.*\nWith %-t signaltech:\n.*%-%-digits.*\nExamples:", help)
    expect.contains("  -a, --addr <addr>         the display's address, 0 to 255\n", help)
    assert.is_nil(help:find("--charset", 1, true))
    for _, words in ipairs { "-h -t signaltech", "-tsignaltech -h", "--help --type=signaltech" } do
      assert.equal(help, (signctl.must("show " .. words)))
    end
    assert.equal(common, (signctl.must("show --help -t nothing")))
  end)

  it("makes a man page that has every flag and example, and draws no warning", function()
    local man = "%s packaging/man_page.lua | groff -man -ww -Tascii -P-cbou -rLL=200n"
    local page, warnings = shell.must(man:format(shell.LUA))
    assert.equal("", warnings)
    expect.contains("sign " .. sign._VERSION, page)
    page = page:gsub("%s+", " ")
    local helps = {}
    for _, name in ipairs(commands) do
      table.insert(helps, (signctl.must(name .. " --help")))
    end
    for family in pairs(core.families) do
      table.insert(helps, (signctl.must("show --help -t " .. family)))
    end
    for line in table.concat(helps):gmatch("\n  +([^\n]+)") do
      for part in (line .. "  "):gmatch("[* ]*(.-)  +") do
        if part ~= "-h, --help" and part ~= "show this help" then
          expect.contains(part, page)
        end
      end
    end
  end)

  for _, name in ipairs(commands) do
    local help = signctl.must(name .. " --help")

    it("has examples, and fits 80 columns: signctl " .. name, function()
      expect.contains("Examples:\n  signctl " .. name, help)
      assert.is_nil(help:match(("[^\n]"):rep(81)))
    end)

    it("starts all its flags' texts in one column: signctl " .. name, function()
      local column = #help:match("\n(  %-h, %-%-help +)")
      for label in help:gmatch("\n(  [ -][ %w][ ,] %-%-[^\n]-  +)") do
        assert.equal(column, #label, label)
      end
    end)

    -- The first page repeats the commands' examples, and a whole probe takes too long.
    local examples = name ~= "" and name ~= "probe" and help:match("\nExamples:(.*)") or ""
    for line in examples:gmatch("\n  ([^\n]+)") do
      it("has a working example: " .. line, function()
        run_example(line)
      end)
    end
  end
end)
