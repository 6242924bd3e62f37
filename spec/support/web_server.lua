-- Starts a web server on loopback, and returns its URL. It gives each of `bodies` in turn, and then
-- the last one for ever.
local shell = require "spec.support.shell"

local SERVER = [[
local server, count = assert(require("socket").bind("127.0.0.1", 0)), 0
print((select(2, server:getsockname())))
io.stdout:flush()
server:settimeout(60)
for client in server.accept, server do
  repeat until (client:receive() or "") == ""
  count = math.min(count + 1, #arg)
  client:send("HTTP/1.0 200 OK\r\n\r\n" .. arg[count])
  client:close()
end
]]

return function(bodies)
  local words = { "exec", shell.LUA, shell.write_file(shell.folder() .. "/server.lua", SERVER) }
  for _, body in ipairs(bodies) do
    words[#words + 1] = shell.quote(body)
  end
  return "http://127.0.0.1:" .. shell.start(table.concat(words, " ")).read_line()
end
