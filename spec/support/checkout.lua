-- Copies of the checkout, to build and install from.
local shell = require "spec.support.shell"

local checkout = {
  CLEAN = "env -u LUA_PATH -u LUA_CPATH -u MAKEFLAGS -u LD_PRELOAD ",
  GIT = "git -c user.name=spec -c user.email=spec@localhost -c commit.gpgsign=false "
    .. "-c tag.gpgsign=false ",
}

checkout.LUAROCKS = ("%sluarocks --lua-version %s CFLAGS='-O0 -fPIC' "):format(
  checkout.CLEAN,
  _VERSION:match("%d%.%d")
)

function checkout.copy()
  local folder = shell.folder()
  local files = "Makefile *.rockspec *.md LICENSE csrc lua docs examples packaging .ci .gitignore "
  shell.must("cp -R " .. files .. folder)
  return folder
end

-- A copy that is a git repository with no remote.
function checkout.repository()
  local folder = checkout.copy()
  shell.must(("cd %s && git init -q && git add . && %scommit -qm all"):format(folder, checkout.GIT))
  return folder
end

return checkout
