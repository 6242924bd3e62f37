-- The part of nginx.lua that runs in the worker. Each side makes a function that updates one sign.
local core = require "sign.core"
local plain = require "spec.bench.plain"
local sign = require "sign"

local sides = {}

function sides.ours(port)
  local url = ("tcp://%s:%d"):format(plain.HOST, port)
  local device = sign.signaltech { port = url, addr = 1, gap = 0, timeout = 30, keep_open = true }
  return function()
    assert(device:show(23))
  end
end

function sides.cosocket(port)
  local client = assert(ngx.socket.connect(plain.HOST, port))
  return function()
    assert(client:send(plain.counter(1, 23)))
    assert(client:receive(5) == "\22\22\2\6\3")
  end
end

local function all_at_once(updates, rounds)
  local threads = {}
  for index, update in ipairs(updates) do
    threads[index] = ngx.thread.spawn(function()
      for _ = 1, rounds do
        update()
      end
    end)
  end
  for _, thread in ipairs(threads) do
    assert(ngx.thread.wait(thread))
  end
end

-- Returns the worker's processor seconds for a command, and the seconds that one takes.
return function(side, ports, rounds)
  local updates = {}
  for index, port in ipairs(ports) do
    updates[index] = sides[side](port)
  end
  all_at_once(updates, 1) -- connects
  local processor, started = os.clock(), core.monotonic_time()
  all_at_once(updates, rounds)
  return (os.clock() - processor) / rounds / #ports, (core.monotonic_time() - started) / rounds
end
