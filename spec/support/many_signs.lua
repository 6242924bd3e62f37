-- Usage: many_signs.lua serve COUNT | many_signs.lua drive PORTS
-- Serving, it answers no request until it has one on each of COUNT ports. So signs
-- that are driven one after another never get an answer.
local core = require "sign.core"
local sign = require "sign"

local ACK = "\22\22\2\6\3"

local function serve(count)
  local watches, asking = {}, {}
  for index = 1, count do
    local listener, port = assert(core.listen("tcp", "127.0.0.1", 0))
    watches[index] = { fd = listener:fd(), listener = listener }
    io.write(port, index < count and "," or "\n")
  end
  io.stdout:flush()
  local deadline = os.time() + 100
  while os.time() < deadline do
    core.poll(watches, 1)
    for index, watch in ipairs(watches) do
      if watch.ready and watch.listener then
        local channel = assert(watch.listener:accept())
        watch.listener:close()
        watches[index] = { fd = channel:fd(), channel = channel }
      elseif watch.ready and watch.channel:read() then
        asking[#asking + 1] = watch.channel
      end
    end
    for _ = 1, #asking == count and count or 0 do
      table.remove(asking):write(ACK)
    end
  end
end

local function drive(ports)
  local commands, runners, confirmed = {}, {}, 0
  for port in ports:gmatch("%d+") do
    local index = #commands + 1
    local function trace(direction)
      confirmed = confirmed + (direction == "rx" and 1 or 0)
      return direction == "rx" and runners[index].runner and runners[index].runner:stop()
    end
    local device =
      sign.signaltech { port = "tcp://127.0.0.1:" .. port, addr = 1, timeout = 30, trace = trace }
    commands[index] = function()
      return device:show(index)
    end
    runners[index] = { device = device }
  end
  for _, result in ipairs(sign.parallel(commands)) do
    assert(result[1], result[2])
  end
  for index, entry in ipairs(runners) do
    entry.runner = sign.schedule():otherwise("full"):on(entry.device, { on_error = error })
    commands[index] = function()
      entry.runner:run()
    end
  end
  sign.parallel(commands)
  print(confirmed, assert(core.open_alarm()):fd() > #commands)
end

if arg[1] == "serve" then
  serve(tonumber(arg[2]))
else
  drive(arg[2])
end
