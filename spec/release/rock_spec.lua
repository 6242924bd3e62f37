local checkout = require "spec.support.checkout"
local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"

local NAME = "sign-" .. sign._VERSION .. "-1"
local MAKE_DIST = checkout.CLEAN .. "make -s dist"
local PACKET = "TD11234A*" -- DC-Digital's group A counts down from 12:34

local function inside(folder, command)
  return ("cd %s && %s"):format(shell.quote(folder), command)
end

local function source_line(repository)
  shell.must(inside(repository, MAKE_DIST))
  return shell.read_file(("%s/build/%s.rockspec"):format(repository, NAME)):match("\n(source.-)\n")
end

local function assert_tree_works(folder, rock_version)
  local luarocks, peer = checkout.LUAROCKS .. "--tree tree ", Peer.start("tcp")
  local listed = shell.must(inside(folder, luarocks .. "list --porcelain"))
  expect.contains("sign\t" .. rock_version .. "-1\t", listed)
  local signctl = ('unset LUA_PATH LUA_CPATH; eval "$(%spath)"; tree/bin/signctl '):format(luarocks)
  local version = shell.must(inside(folder, signctl .. "--version"))
  assert.equal("signctl " .. sign._VERSION .. "\n", version)
  shell.must(inside(folder, signctl .. "timer -t dcdigital --group A down 12:34 -p " .. peer.port))
  assert.equal(PACKET, peer:received(#PACKET))
end

-- Installs the file from a folder of its own, and uses what that installed.
local function assert_installs(folder, file)
  shell.must(inside(folder, checkout.LUAROCKS .. "--tree tree install --deps-mode none " .. file))
  assert_tree_works(folder, sign._VERSION)
end

describe("the README's commands for LuaRocks", function()
  after_each(shell.clean_up)

  it("install from a git URL", function()
    local folder, url = shell.folder(), "file://" .. checkout.repository()
    local commands = assert(shell.read_file("README.md"):match("```sh\n(git clone URL .-)```"))
    local luarocks = ("%s--tree %s/tree "):format(checkout.LUAROCKS, folder)
    commands = commands:gsub("URL", url):gsub("sudo luarocks %-%-lua%-version 5%.4 ", luarocks)
    shell.must(inside(folder, "set -e\n" .. commands .. "cd .. && rm -rf sign"))
    assert_tree_works(folder, "scm")
  end)
end)

describe("make dist", function()
  after_each(shell.clean_up)

  it("makes a source rock that installs with the checkout gone", function()
    local repository, folder = checkout.repository(), shell.folder()
    shell.must(inside(repository, MAKE_DIST .. " && mv build/*.src.rock " .. folder))
    shell.must("rm -rf " .. repository)
    assert_installs(folder, NAME .. ".src.rock")
  end)

  it("makes a rockspec that installs the release's tag from the origin", function()
    local origin, folder = shell.folder() .. "/the sign.git", shell.folder()
    shell.must(("mv %s '%s'"):format(checkout.repository(), origin))
    shell.must(inside(origin, checkout.GIT .. "tag v" .. sign._VERSION))
    shell.must(inside(folder, ("git clone -q '%s' clone"):format(origin)))
    shell.must(inside(folder .. "/clone", MAKE_DIST))
    shell.must(inside(folder, "mv clone/build/*.rockspec . && rm -rf clone"))
    shell.must(inside(origin, "git rm -q Makefile && " .. checkout.GIT .. "commit -qm later"))
    assert_installs(folder, NAME .. ".rockspec")
  end)

  it("names the origin without its login, or else the checkout itself", function()
    local repository = checkout.repository()
    local own = 'source = { url = "git+file://%s", dir = "%s" }'
    assert.equal(own:format(repository, repository:match("[^/]+$")), source_line(repository))
    for origin, url in pairs { -- make dist only reads these names
      ["https://me:secret@example.org/a/sign.git"] = "git+https://example.org/a/sign.git",
      ["ssh://git@example.org:22/a/sign/"] = "git+ssh://git@example.org:22/a/sign",
      ["git@example.org:a/sign.git"] = "git+ssh://git@example.org:a/sign.git",
      ["git://example.org/sign"] = "git://example.org/sign",
      ["file:///srv/sign/.git"] = "git+file:///srv/sign",
    } do
      shell.must(inside(repository, "git config remote.origin.url " .. origin))
      assert.equal(('source = { url = "%s", dir = "sign" }'):format(url), source_line(repository))
    end
  end)

  it("takes the version from the module, once that is committed", function()
    local repository = checkout.repository()
    shell.must(inside(repository, [[sed -i 's/^  _VERSION = "/&9/' lua/sign/init.lua]]))
    local _, status, errors = shell.run(inside(repository, MAKE_DIST))
    assert.equal(2, status)
    expect.contains("commit version 9" .. sign._VERSION .. " first", errors)
    local made = shell.must(inside(repository, checkout.GIT .. "commit -qam next && " .. MAKE_DIST))
    expect.contains("build/sign-9" .. sign._VERSION .. "-1.src.rock\n", made)
  end)
end)
