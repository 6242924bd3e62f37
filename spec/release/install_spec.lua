local checkout = require "spec.support.checkout"
local expect = require "spec.support.expect"
local Http = require "spec.support.http_service"
local shell = require "spec.support.shell"

local VERSION = assert(os.getenv("SIGN_LUA_VERSION"))
local ABI = _VERSION:match("%d%.%d")
local CLEAN, LUAROCKS = checkout.CLEAN, checkout.LUAROCKS

local function lines_of(command)
  local lines = {}
  for line in shell.must(command):gmatch("[^\n]+") do
    lines[#lines + 1] = line
  end
  table.sort(lines)
  return lines
end

-- Uses the parts that load late too, from a folder that holds nothing.
local function assert_works(prefix)
  local script = [[
    local far_end = sign.simulator("m500")
    assert(sign.m500{port = far_end}:show(sign.markup("<red>%s", "Grüße")))
    print(far_end:text(), select(2, pcall(function() sign.m500{adr = 1} end)))]]
  local share, lib = prefix .. "/share/lua/" .. ABI, prefix .. "/lib/lua/" .. ABI
  local paths = ("LUA_PATH='%s/?.lua;%s/?/init.lua' LUA_CPATH='%s/?.so' "):format(share, share, lib)
  local output = shell.must(("cd %s && %s%s"):format(shell.folder(), paths, shell.lua(script)))
  expect.contains('Grusse\t(command line):3: unknown option "adr"', output)
  return lib .. "/sign/core.so"
end

local function assert_signctl_works(prefix, environment)
  local command = "cd / && %s%s/bin/signctl explain -t signaltech 16 16 02 06 03"
  expect.contains("command ack", shell.must(command:format(environment, prefix)))
  local preview = "%s%s/bin/signctl preview -t m500 examples/logo.png"
  expect.contains("[image 0]", shell.must(preview:format(environment, prefix)))
  -- It takes both of the service's C modules to find this mistake.
  local serve = "%s%s/bin/signctl serve examples/service/signs.lua --mqtt mqtts://127.0.0.1:1 "
  local _, _, errors = shell.run(serve:format(environment, prefix) .. "--ca-file LICENSE")
  expect.contains("holds no certificate", errors)
  local signs =
    'return {a = {family = "m500", port = "simulator", follow = {url = "http://a.invalid"}}}'
  local path = shell.write_file(shell.folder() .. "/signs.lua", signs)
  expect.contains(
    "the URL",
    shell.must(("%s%s/bin/signctl check %s"):format(environment, prefix, path))
  )
  local launcher = ('cd / && %s%s/bin/signctl "$@"'):format(environment, prefix)
  launcher = launcher:gsub("(.*&& )", "%1exec ") -- so that stopping it stops the service
  Http.assert_serves_page("sh " .. shell.write_file(shell.folder() .. "/signctl", launcher))
end

local function assert_help_is_installed(share)
  for path, part in pairs {
    ["man/man1/signctl.1"] = ".TH SIGNCTL 1",
    ["bash-completion/completions/signctl"] = "complete -F _signctl",
    ["zsh/site-functions/_signctl"] = "#compdef signctl",
    ["fish/vendor_completions.d/signctl.fish"] = "complete -c signctl",
  } do
    expect.contains(part, shell.read_file(share .. "/" .. path))
  end
end

describe("installing", function()
  after_each(shell.clean_up)

  it(
    "with make honours PREFIX, DESTDIR, CC, CFLAGS and BYTECODE, and exports one symbol",
    function()
      local folder = checkout.copy()
      local make = "make -j2 -C %s install LUA_VERSION=%s PREFIX=/opt/x DESTDIR=%s/stage "
        .. "CC='cc -DOWN_CC' CFLAGS=-O0"
      expect.contains("cc -DOWN_CC -O0", shell.must(CLEAN .. make:format(folder, VERSION, folder)))
      local module = assert_works(folder .. "/stage/opt/x")
      assert.same({ "luaopen_sign_core" }, lines_of("nm -D --defined-only -j " .. module))
      local again = make:format(folder, VERSION, folder) .. " DESTDIR= PREFIX=" .. folder .. "/home"
      local share = folder .. "/home/share/lua/" .. ABI
      shell.must("mkdir -p " .. share .. "/sign/cli")
      shell.write_file(share .. "/sign/cli/init.lua", "error 'left by an earlier version'")
      shell.write_file(share .. "/sign/message.lua", "error 'this hides message/init.lua'")
      shell.must(CLEAN .. again)
      shell.must(("test ! -e %s/sign/cli"):format(share))
      assert_signctl_works(folder .. "/home", CLEAN)
      assert_help_is_installed(folder .. "/home/share")

      local other_lua = shell.write_file(folder .. "/other_lua", "#!/bin/sh\necho 5.2\n")
      shell.must("chmod +x " .. other_lua)
      local _, status, refusal = shell.run(CLEAN .. again .. " BYTECODE=yes LUA=" .. other_lua)
      assert.equal(2, status)
      expect.contains("needs the interpreter of Lua " .. VERSION, refusal)
      assert_works(folder .. "/home")

      local _, note = shell.must(CLEAN .. again .. " LUA=false")
      expect.contains("The man page and the completions are left out", note)

      shell.must(CLEAN .. again .. " BYTECODE=yes")
      local compiled = shell.read_file(share .. "/sign/init.lua")
      assert.equal("\27L", compiled:sub(1, 2))
      assert_works(folder .. "/home")
      assert_signctl_works(folder .. "/home", CLEAN)

      shell.must(CLEAN .. again:gsub(" install ", " uninstall "))
      assert.same({}, lines_of("find " .. folder .. "/home -type f"))
    end
  )

  it("with luarocks make works, and so does the rock packed from it", function()
    local folder = checkout.copy()
    local function luarocks(words)
      shell.must(("cd %s && %s%s"):format(folder, LUAROCKS, words))
    end
    luarocks("make --deps-mode none --tree made")
    assert_works(folder .. "/made")
    -- LuaRocks gives a command the paths of its configured trees only.
    local paths = ('eval "$(%spath --tree %s/made)" && '):format(LUAROCKS, folder)
    assert_signctl_works(folder .. "/made", "unset LUA_PATH LUA_CPATH && " .. paths)
    luarocks("pack --tree made sign")
    luarocks("install --deps-mode none --tree unpacked sign-scm-1.*.rock")
    assert_works(folder .. "/unpacked")
  end)
end)

describe("make demo", function()
  after_each(shell.clean_up)

  it("says one line while it builds, and shows the whole log if that fails", function()
    local folder = checkout.copy()
    local make = ("cd %s && %smake -j2 demo CFLAGS=-O0 LUA_VERSION="):format(folder, CLEAN)
    local output, errors = shell.must(make .. VERSION)
    assert.matches("^Building the module...\n\nsignaltech", errors .. output)
    shell.write_file(folder .. "/csrc/failure.c", "#error broken on purpose\n")
    local _, status, log = shell.run(make .. VERSION)
    assert.equal(2, status)
    assert.matches("%-c csrc/failure.c.*broken on purpose", log)
  end)
end)

describe("a missing package", function()
  after_each(shell.clean_up)

  -- A PATH on which pkg-config knows no library, and these commands only say that they ran.
  local function run_with(fakes)
    local folder = shell.folder()
    for _, tool in ipairs { "sh", "tr", "grep", "env", "cc", "timeout" } do
      shell.must(('ln -s "$(command -v %s)" %s/'):format(tool, folder))
    end
    fakes["pkg-config"], fakes.id = "exit 1", "echo 1000"
    for name, body in pairs(fakes) do
      shell.must("chmod +x " .. shell.write_file(folder .. "/" .. name, "#!/bin/sh\n" .. body))
    end
    return shell.run(("PATH=%s sh .ci/packages 5.4 demo"):format(folder))
  end

  it("is named, and installed through sudo", function()
    local calls = shell.folder() .. "/calls"
    local sudo = 'echo chatter; echo more >&2; echo "sudo $*" >>' .. calls
    local output, status, errors = run_with { ["apt-get"] = "exit 1", sudo = sudo }
    assert.equal(0, status)
    assert.matches("needs these packages:[^\n]* libserialport%-dev libutf8proc%-dev", output)
    assert.matches("^[^\n]+\nInstalling them with apt%-get...\n$", output .. errors)
    local install = "sudo [^\n]*apt%-get install [^\n]*liblua5.4%-dev libserialport%-dev"
    assert.matches(install, shell.read_file(calls))
  end)

  it("has apt's whole log shown if it cannot be installed", function()
    local _, status, errors = run_with { ["apt-get"] = "", sudo = "echo $4; echo full >&2; exit 9" }
    assert.equal(1, status)
    expect.contains("install\nfull\n", errors)
  end)

  it("is only named where there is no apt-get", function()
    local output, status = run_with {}
    assert.equal(1, status)
    expect.contains("libutf8proc-dev", output)
  end)
end)
