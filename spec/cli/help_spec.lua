local expect = require "spec.support.expect"
local shell = require "spec.support.shell"
local shell_example = require "spec.support.shell_example"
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
  for name in signctl.must("--help"):match("\nCommands:(.-\n)\n"):gmatch("\n   (%a+)") do
    table.insert(commands, name)
  end

  it("lists the commands", function()
    assert.equal(
      " show clear clock timer ports probe explain preview simulate check completion",
      table.concat(commands, " ")
    )
  end)

  for _, name in ipairs(commands) do
    local help = signctl.must(name .. " --help")

    it("has examples, and fits 80 columns: signctl " .. name, function()
      expect.contains("Examples:\n  signctl " .. name, help)
      assert.is_nil(help:match(("[^\n]"):rep(81)))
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
