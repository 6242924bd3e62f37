local dead_signs = require "spec.support.dead_signs"
local Nginx = require "spec.support.nginx"
local Peer = require "spec.support.peer"

-- A timer, so that the request can say that the command has begun.
local IN_TIMER = [[
  local has_begun = false
  ngx.timer.at(0, function()
    has_begun = true
    local results = { (function() %s end)() }
    for index = 1, table.maxn(results) do results[index] = tostring(results[index]) end
    ngx.shared.results:set(%d, table.concat(results, "|"))
  end)
  repeat ngx.sleep(0.005) until has_begun
  return "begun"
]]

-- The workers take the commands in turn.
local function with_workers(workers)
  return function(body)
    local nginx = Nginx.start {
      workers = workers,
      init = "devices = {}",
      http = "lua_shared_dict sign 1m; lua_shared_dict results 1m;",
    }
    local host, count = { await = Peer.await }, 0
    function host.start(code)
      count = count + 1
      local question = ("return ngx.shared.results:get(%d)"):format(count)
      assert.equal("begun", nginx:run_in_worker(count % workers, IN_TIMER:format(code, count)))
      return function()
        Peer.await(function()
          return nginx:run(question) ~= ""
        end)
        return nginx:run(question)
      end
    end
    body(host)
    assert.equal("", nginx:log())
  end
end

describe("a shared cable in one nginx worker", function()
  dead_signs(with_workers(1), "pty")
end)

describe("a shared cable across nginx's workers", function()
  dead_signs(with_workers(3), "pty")
end)
