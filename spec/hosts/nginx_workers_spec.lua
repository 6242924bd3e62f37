-- What only nginx has: workers that must not block, that share a port, and that are replaced.
local Nginx = require "spec.support.nginx"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"

local function counter(peer, options)
  return ("sign.signaltech{port = %q, addr = 58, keep_open = true, %s}"):format(peer.port, options)
end

local function expect_gaps(peer, count, gap)
  local packets, answers = peer:await_events("rx", count), peer:events("tx")
  assert.same({ count, 0 }, { #packets, #peer:events("refuse") })
  for index = 2, count do
    assert.is_true(packets[index].time - answers[index - 1].time >= gap)
  end
end

describe("nginx's workers", function()
  after_each(shell.clean_up)

  for _, medium in ipairs { "pty", "tcp" } do
    it("serve others while a close over " .. medium .. " waits for the gap", function()
      local peer, nginx = Peer.start(medium, "ack"), Nginx.start { workers = 1 }
      local code = "local d = %s assert(d:show(1)) closing = true d:close() closing = false"
      nginx:begin(code:format(counter(peer, "gap = 20")))
      Peer.await(function()
        return nginx:run("return closing ~= nil") == "true"
      end)
      assert.equal("true", nginx:run("return closing"))
    end)

    it("wait for no gap when a device on " .. medium .. " is collected", function()
      local peer, nginx = Peer.start(medium, "ack"), Nginx.start { workers = 1 }
      assert.equal("true", nginx:run("return " .. counter(peer, "gap = 20") .. ":show(1)"))
      local started = os.time()
      assert.equal("true", nginx:run("for _ = 1, 4 do collectgarbage() end return true"))
      assert.is_true(os.time() - started < 10)
      shell.must("kill -KILL " .. nginx:run("return ngx.worker.pid()")) -- its exit would wait
    end)

    local behaviour = medium == "tcp" and "one_client" or "ack"

    it("hand a kept port on " .. medium .. " back and forth, and keep the gap", function()
      local peer = Peer.start(medium, behaviour)
      local nginx = Nginx.start { init = "lot = " .. counter(peer, "gap = 0.2, retries = 0") }
      for index = 1, 10 do
        assert.equal("true", nginx:run_in_worker(index % 2, "return lot:show(1)"))
      end
      expect_gaps(peer, 10, 0.2)
    end)

    it("hand a kept port on " .. medium .. " to their successors, and end", function()
      local peer = Peer.start(medium, behaviour)
      local init = "lot = " .. counter(peer, "gap = 0.5, retries = 0")
      local nginx = Nginx.start { workers = 1, init = init }
      for _ = 1, 3 do
        local old = assert(nginx:run("return lot:show(1), ngx.worker.pid()"):match("^true|(%d+)$"))
        nginx:reload()
        assert.equal("true", nginx:run("return lot:show(2)"))
        Peer.await(function()
          return select(2, shell.run("kill -0 " .. old)) ~= 0
        end)
      end
      expect_gaps(peer, 6, 0.5)
      assert.equal("", nginx:log())
    end)
  end

  it("finish a command that a reload meets, before the next worker's", function()
    local peer = Peer.start("tcp", "slow_ack_for_58")
    local init = "lot = " .. counter(peer, "timeout = 20, retries = 0")
    local nginx = Nginx.start { workers = 1, init = init }
    local request = nginx:begin("return lot:show(1)")
    peer:received(12)
    nginx:reload()
    assert.same({ "true", "true" }, { nginx:run("return lot:show(2)"), request.result() })
    expect_gaps(peer, 2, 0.03)
  end)

  for _, keep_open in ipairs { "true", "false" } do
    it("do not grow under run() in a timer, with keep_open = " .. keep_open, function()
      local medium = keep_open == "true" and "tcp" or "udp" -- a new connection takes 50 ms
      local peer, nginx = Peer.start(medium, "ack"), Nginx.start { workers = 1 }
      local code = [[
        jit.off() -- its traces would count
        local ffi = require "ffi"
        ffi.cdef "struct heap { size_t a[4], mapped, b[2], used, c[2]; }; struct heap mallinfo2();"
        local count, sizes, runner = 0, {}, nil
        local function value()
          count = count + 1
          if count %% 1000 == 0 then
            local kib, heap = require("spec.support.heap")(), ffi.C.mallinfo2()
            table.insert(sizes, kib * 1024 + tonumber(heap.used + heap.mapped))
          end
          return count
        end
        local device = sign.signaltech{port = %q, addr = 1, gap = 0, baud = 1e6, keep_open = %s}
        runner = sign.schedule():otherwise(value):on(device, {poll = 0.001, on_error = error})
        ngx.timer.at(0, function() runner:run() end)
        repeat ngx.sleep(0.1) until sizes[3]
        runner:stop()
        return (sizes[3] - sizes[1]) / 2000
      ]]
      local result = nginx:run(code:format(peer.port, keep_open))
      assert((tonumber(result) or math.huge) < 32, "bytes for each command: " .. tostring(result))
      assert.is_true(#peer:events("rx") >= 2999)
    end)
  end
end)
