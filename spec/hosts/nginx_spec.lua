local expect = require "spec.support.expect"
local Nginx = require "spec.support.nginx"
local Peer = require "spec.support.peer"
local Server = require "spec.support.device_server"
local shell = require "spec.support.shell"
local socket = require "socket"

local function counter(peer, options)
  return ("sign.signaltech{port = %q, addr = 58, %s}"):format(peer.port, options or "")
end

local function show(peer, options)
  return "return " .. counter(peer, options) .. ":show(23)"
end

local PACKET = "16 16 02 3A 06 01 00 00 32 33 3C 03 "

describe("inside nginx", function()
  after_each(shell.clean_up)

  it('the port "simulator" draws the sign in the log', function()
    local nginx = Nginx.start { init = 'board = sign.m500{port = "simulator"}' }
    assert.equal("true", nginx:run('return board:show("Hello")'))
    assert.equal("true", nginx:run("return " .. counter { port = "simulator" } .. ":show(23)"))
    assert.matches("| Hello\n.*| 23\n", nginx:log())
  end)

  for _, medium in ipairs { "pty", "tcp", "udp", "tcp6" } do
    it("a module's devices work over " .. medium .. ", in handlers and in timers", function()
      local answering, silent = Peer.start(medium, "echo_ack"), Peer.start(medium)
      local init = ("lot = %s clock = sign.dcdigital{port = %q}"):format(
        counter(answering),
        silent.port
      )
      local nginx = Nginx.start { init = init }
      assert.equal("true|true", nginx:run("return lot:show(23), clock:show(1)"))
      nginx:run("ngx.timer.at(0, function() assert(lot:show(23) and clock:show(2)) end)")
      assert.equal("TS0:::1**TS0:::2**", silent:received(18))
      expect.packet(PACKET:rep(2), answering:received(24))
      assert.equal("", nginx:log())
    end)

    it("a dead sign on " .. medium .. " delays no other request of its worker", function()
      local dead, nginx = Peer.start(medium), Nginx.start { workers = 1 }
      nginx:begin("busy = true " .. counter(dead, "timeout = 50") .. ":show(1) busy = false")
      dead:received(12)
      assert.equal("true", nginx:run(show(Peer.start(medium, "ack"))))
      assert.equal("true", nginx:run("return busy"))
      assert.matches("^nil|.*|busy$", nginx:run(show(dead, "wait = 0.1")))
    end)
  end

  for mode, scheme in pairs { telnet = "tcp", rfc2217 = "rfc2217" } do
    it(("a server in %s mode gets the right bytes through %s://"):format(mode, scheme), function()
      local nginx, server = Nginx.start {}, Server.listen { mode = mode }
      function server.sign(bytes)
        return bytes:find("\3$") and expect.bytes "FF 16 16 02 06 03"
      end
      local code = "return sign.signaltech{port = %q, addr = 249, timeout = 20}:show(23)"
      local request = nginx:begin(code:format(server:url(scheme)))
      server:serve_until(function()
        return #server.line >= 12
      end)
      assert.equal("true", request.result())
      expect.packet("16 16 02 F9 06 01 00 00 32 33 FF 03", server.line)
    end)
  end

  it("each failure has its code", function()
    local nginx, gone = Nginx.start {}, Peer.start("tcp")
    gone.stop()
    assert.matches("|timeout$", nginx:run(show(Peer.start("tcp"), "timeout = 0.05, retries = 1")))
    assert.matches("|nak$", nginx:run(show(Peer.start("udp", "nak"))))
    assert.matches("refused|io$", nginx:run(show(gone)))
    local taken = ("return sign.dcdigital{port = %q, retries = 0}:show(1)"):format(
      Peer.start("tcp", "taken").port
    )
    expect.contains("another client", nginx:run(taken) .. nginx:run(taken) .. nginx:run(taken))
  end)

  it("an empty datagram does not end the wait for an answer", function()
    local nginx, server = Nginx.start {}, socket.udp4()
    assert(server:setsockname("127.0.0.1", 0))
    server:settimeout(30)
    local port = "udp://127.0.0.1:" .. select(2, server:getsockname())
    local request = nginx:begin(show({ port = port }, "timeout = 20, retries = 0"))
    local _, host, number = assert(server:receivefrom())
    server:sendto("", host, number)
    server:sendto(expect.bytes "16 16 02 06 03", host, number)
    assert.equal("true", request.result())
    server:close()
  end)

  it("a phase that cannot yield, or a missing dictionary, is named", function()
    local attempt = ("select(2, pcall(function() %s end))"):format(show(Peer.start("tcp", "ack")))
    local nginx = Nginx.start { init = "early = " .. attempt, http = "" }
    expect.contains("in its init phase: use a timer", nginx:run("return early"))
    expect.contains(
      "use a timer",
      nginx:run("return (('x'):gsub('.', function() return " .. attempt .. " end))")
    )
    expect.contains("lua_shared_dict sign 1m;", nginx:run("return " .. attempt))
  end)

  it("200 requests on two workers share a bus behind a server that takes one client", function()
    local peer, nginx, requests = Peer.start("tcp", "one_client"), Nginx.start {}, {}
    for addr = 1, 200 do
      local code = "return ngx.worker.pid(), "
        .. "sign.signaltech{port = %q, addr = %d, retries = 0, wait = 60}:show(1)"
      requests[addr] = nginx:begin(code:format(peer.port, addr))
    end
    local workers, seen = {}, {}
    for addr, request in ipairs(requests) do
      local pid, outcome = request.result():match("^(%d+)|.-(%a+)$")
      assert.equal(addr % 10 == 0 and "nak" or "true", outcome)
      workers[pid] = true
    end
    assert.is_not_nil(next(workers, (next(workers))))
    local packets, answers = peer:events("rx"), peer:events("tx")
    for index, packet in ipairs(packets) do
      assert.same({ 12, nil }, { #packet.bytes, seen[packet.bytes] })
      seen[packet.bytes] = true
      assert.is_true(index == 1 or packet.time - answers[index - 1].time >= 0.03)
    end
    assert.same({ 200, 0 }, { #packets, #peer:events("refuse") })
  end)

  it("requests go out in the order in which they came", function()
    local peer, nginx, requests = Peer.start("tcp", "ack"), Nginx.start {}, {}
    for addr = 1, 8 do
      -- The spawn returns once the command waits, and so has its place in the queue.
      local code = "local device = sign.signaltech{port = %q, addr = %d, gap = 0.15} "
        .. "local command = ngx.thread.spawn(function() return device:show(1) end) "
        .. "ngx.shared.sign:set('came', %d) return select(2, ngx.thread.wait(command))"
      requests[addr] = nginx:begin(code:format(peer.port, addr, addr))
      Peer.await(function()
        return nginx:run("return ngx.shared.sign:get('came')") == tostring(addr)
      end)
    end
    assert.equal("\1\2\3\4\5\6\7\8", (peer:received(96):gsub("...(.)........", "%1")))
    assert.equal("true", requests[8].result())
  end)

  for _, medium in ipairs { "pty", "tcp" } do
    for _, fate in ipairs { "a killed worker", "an aborted request" } do
      it(fate .. " leaves no lock on " .. medium, function()
        local peer, nginx = Peer.start(medium), Nginx.start {}
        local request =
          nginx:begin("ngx.shared.sign:set('pid', ngx.worker.pid()) " .. show(peer, "timeout = 50"))
        peer:received(12)
        if fate == "a killed worker" then
          shell.must("kill -KILL " .. nginx:run("return ngx.shared.sign:get('pid')"))
        end
        request.abort()
        if medium == "pty" then
          shell.must("flock -w 10 " .. peer.port .. " true")
        end
        Peer.await(function()
          return nginx:run(show(peer, "ack = false, wait = 1")) == "true"
        end)
      end)
    end
  end

  for _, moment in ipairs { "before", "after" } do
    it("a request that is aborted frees a port which it took " .. moment .. " a reload", function()
      local peer, nginx = Peer.start("pty"), Nginx.start { workers = 1 }
      local await_reload = "repeat ngx.sleep(0.01) until ngx.worker.exiting() "
      local count = "ngx.shared.sign:incr('came', 1, 0) "
      local lingering = nginx:begin(count .. "ngx.sleep(50)") -- keeps the old worker alive
      local request = nginx:begin(
        count .. (moment == "after" and await_reload or "") .. show(peer, "timeout = 50")
      )
      Peer.await(function()
        return nginx:run("return ngx.shared.sign:get('came')") == "2"
      end)
      shell.must("kill -HUP " .. nginx.process.pid)
      peer:received(12)
      request.abort()
      shell.must("flock -w 10 " .. peer.port .. " true")
      lingering.abort()
    end)
  end

  it("a killed light thread leaves no lock", function()
    local peer = Peer.start("tcp")
    local code = "local thread = ngx.thread.spawn(function() %s end) "
      .. "ngx.sleep(0.1) ngx.thread.kill(thread) %s"
    code = code:format(show(peer, "timeout = 50"), show(peer, "ack = false, wait = 20"))
    assert.equal("true", Nginx.start({}):run(code))
  end)

  it("a long command keeps its lock", function()
    local peer, nginx = Peer.start("tcp"), Nginx.start {}
    nginx:begin(show(peer, "timeout = 50"))
    peer:received(12)
    assert.matches("|busy$", nginx:run(show(peer, "wait = 3")))
  end)

  it("a command keeps its lock though its handler blocked before it", function()
    local peer, nginx = Peer.start("tcp"), Nginx.start { workers = 1 }
    nginx:begin("require('sign.core').poll({}, 2.5) " .. show(peer, "timeout = 50"))
    peer:received(12)
    assert.matches("|busy$", nginx:run(show(peer, "ack = false, wait = 0.5")))
  end)

  it("keep_open = true keeps a connection between requests", function()
    local nginx = Nginx.start { workers = 1 }
    for behaviour, ack in pairs { ack = "true", silent = "false" } do
      local peer = Peer.start("tcp", behaviour)
      for _ = 1, 3 do
        assert.equal("true", nginx:run(show(peer, "keep_open = true, ack = " .. ack)))
      end
      peer:received(36)
      assert.equal(1, #peer:events("accept"))
    end
  end)

  it("sign.parallel runs commands and runners, and stops those on an error", function()
    local dead, living = Peer.start("tcp"), Peer.start("tcp", "ack")
    local code = [[
      local order, runner = {}, sign.schedule():otherwise(1):on(%s)
      local _, problem = pcall(sign.parallel, {
        function() runner:run() table.insert(order, "runner") end,
        function() table.insert(order, (select(3, %s:show(1)))) end,
        function() ngx.sleep(0.2) runner:alert(2) ngx.sleep(0.2) error("on purpose", 0) end,
      })
      return problem, table.concat(order, " "), sign.parallel{ function() return 1, 2 end }[1][2]
    ]]
    code = code:format(counter(living), counter(dead, "timeout = 1.5, retries = 0"))
    assert.equal("on purpose|runner timeout|2", Nginx.start({}):run(code))
    assert.equal("12", (living:received(24):gsub(".........(.)..", "%1")))
  end)

  it("a runner in a timer lets nginx shut down", function()
    local peer, nginx = Peer.start("tcp", "ack"), Nginx.start {}
    nginx:run(
      ("ngx.timer.at(0, function() sign.schedule():otherwise(1):on(%s):run() end)"):format(
        counter(peer)
      )
    )
    peer:await_events("close", 1)
    shell.must("kill -QUIT " .. nginx.process.pid)
    Peer.await(function()
      return not io.open(nginx.folder .. "/nginx.pid")
    end)
  end)
end)
