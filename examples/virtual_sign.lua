-- Usage: virtual_sign.lua FAMILY pty|tcp://HOST|udp://HOST
-- The demo's far end: prints its port, takes one packet, and draws what the sign then shows.
local picture = require "sign.preview.picture"
local Server = require "sign.preview.server"
local sign = require "sign"

local simulator = sign.simulator(arg[1])
local server = assert(Server.listen(arg[2]))
print(server.port)
io.stdout:flush()

local deadline = os.time() + 10
while simulator:text() == "" and os.time() < deadline do
  server:step(1, function(bytes)
    return simulator:feed(bytes)
  end)
end
io.write(picture.still_for(simulator, 2)) -- the demo reads our output, but shares our stderr
io.stdout:flush()
server:step(1, function() -- stay until the answer has been read
  return ""
end)
