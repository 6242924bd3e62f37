-- Builds stingy_lua.c with the sanitizers, and returns the command for it.
local shell = require "spec.support.shell"

return function()
  local program = shell.folder() .. "/stingy_lua"
  shell.must(
    ("gcc -g -fsanitize=address,undefined -Icsrc -o %s spec/hostile/stingy_lua.c "):format(program)
      .. ("$(pkg-config --cflags --libs lua%s)"):format(os.getenv("SIGN_LUA_VERSION"))
  )
  -- The ports' stand-in is preloaded ahead of the sanitizer.
  return 'ASAN_OPTIONS="$ASAN_OPTIONS:verify_asan_link_order=0" ' .. program
end
