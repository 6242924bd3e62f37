-- What is the gateway's own. http_routes_spec.lua has the routes.
local cjson = require "cjson"
local Client = require "spec.support.http_client"
local expect = require "spec.support.expect"
local Gateway = require "spec.support.gateway"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local socket = require "socket"

local JSON = "application/json"
local accepted, refused = Client.accepted, Client.refused

local function refusal_to_start(options)
  local output, status, errors =
    shell.run(Gateway.command(options, shell.folder(), Peer.free_port()))
  assert.same({ "", 1 }, { output, status })
  return errors
end

describe("the gateway", function()
  after_each(shell.clean_up)

  it("starts with simulators, and leaves nothing behind", function()
    local gateway = Gateway.start()
    assert.same(
      { name = "lobby", family = "m500", markup = true, simulated = true, last = cjson.null },
      gateway:listed("lobby")
    )
    accepted(gateway:put("lobby", "12"))
    gateway.process.stop("INT")
    assert.is_nil((socket.connect("127.0.0.1", gateway.port)))
    assert.same({ "log\n", "" }, { shell.must("ls " .. gateway.folder), (gateway:log()) })
  end)

  it("runs as an ordinary user, from a checkout that is read-only", function()
    local folder = shell.folder()
    local copy = shell.quote(folder .. "/a checkout")
    shell.must(("mkdir %s && cp -R Makefile csrc lua examples %s"):format(copy, copy))
    shell.must(("chmod -R a+rX %s && chmod a-w %s"):format(folder, copy))
    shell.defer(function()
      shell.must("chmod u+w " .. copy)
    end)
    local as_user = shell.must("id -u") == "0\n"
      and "setpriv --reuid=65534 --regid=65534 --clear-groups "
    local command = "CFLAGS=-O0 " .. (as_user or "") .. copy .. "/" .. Gateway.START
    accepted(Gateway.start({ command = command }):put("lobby", "Hello"))
  end)

  it("names what is wrong with its settings", function()
    for part, options in pairs {
      ["set SIGN_GATEWAY_TOKEN"] = { host = "localhost" }, -- a name may be any address
      ["16 or more"] = { token = "" },
      ["an address and a port"] = { host = "127.0.0.1 ssl" },
      ["cannot read the signs file"] = { command = Gateway.START .. " no-such-file" },
      ["must return a table"] = { signs = "" },
      ["sign a: it needs a port"] = { signs = 'a = {family = "m500"}' },
      ["sign a: family must be"] = { signs = 'a = {family = "ports", port = "simulator"}' },
      ["sign a/b: a name"] = { signs = '["a/b"] = {family = "m500", port = "simulator"}' },
      ["adr"] = { signs = 'a = {family = "m500", port = "simulator", adr = 1}' },
    } do
      expect.contains(part, refusal_to_start(options))
    end
  end)

  it("reads the clock only once it has the port", function()
    local peer, mark = Peer.start("pty"), shell.folder() .. "/later"
    local entry = [[t = {family = "dcdigital", port = %q, wait = 30}, [1] = (function()
      require("sign.runtime").wall_time = function()
        local hour = io.open(%q) and 11 or 10
        return os.time { year = 2030, month = 1, day = 1, hour = hour, min = 34 }
      end
    end)()]]
    local gateway = Gateway.start { signs = entry:format(peer.port, mark) }
    shell.start(("exec 3<%s; flock 3; echo; sleep 2; touch %s"):format(peer.port, mark)).read_line()
    accepted(gateway:put("t", '{"clock": true}', JSON))
    assert.matches("1134", peer:received(9))
    assert.matches("^11.34", gateway:shown("t"))
  end)

  it("has the same results and pictures in both workers", function()
    local gateway, previous = Gateway.start(), nil
    local function await_state(pid, state)
      Peer.await(function()
        return shell.read_file("/proc/" .. pid .. "/stat"):find(") " .. state .. " ", 1, true)
      end)
    end
    Peer.await(function()
      return #gateway:workers() == 2
    end)
    for index, paused in ipairs(gateway:workers()) do
      -- A busy worker may hold a lock, and one that has yet to stop may swallow a client's wake-up.
      await_state(paused, "S")
      shell.must("kill -STOP " .. paused)
      await_state(paused, "T")
      if previous then
        assert.equal(previous, gateway:shown("spaces"))
        assert.is_true(gateway:request("GET", "/signs").json.signs[3].last.ok)
      end
      previous = tostring(index)
      accepted(gateway:put("spaces", previous))
      shell.must("kill -CONT " .. paused)
    end
  end)

  it("says which keys of the file only the service obeys, once", function()
    local signs = 'a = {family = "m500", port = "simulator", schedule = "Hi", refresh = 60},'
      .. 'b = {family = "m500", port = "simulator"}'
    local gateway = Gateway.start { signs = signs }
    assert.equal("", gateway:shown("a"))
    local note = "gateway: sign a has refresh, schedule, which only signctl serve obeys\n"
    assert.equal(note, (gateway:log()))
  end)

  it("leaves alerts, pages and sums to the service", function()
    local gateway = Gateway.start()
    accepted(gateway:put("lobby", "kept"))
    for _, body in ipairs {
      '{"text": "a", "seconds": 5}',
      '{"text": "a", "page": "a"}',
      '{"dismiss": true}',
      '{"add": 1}',
    } do
      expect.contains("signctl serve", refused(400, "invalid", gateway:put("lobby", body, JSON)))
    end
    assert.equal("kept", gateway:shown("lobby"))
  end)

  it("answers 503 if others keep the port", function()
    local held = Peer.start("pty")
    local entry = 'a = {family = "signaltech", port = %q, addr = 58, wait = 0.1}'
    local gateway = Gateway.start { signs = entry:format(held.port) }
    shell.start(("exec 3<%s; flock 3; echo; exec sleep 60"):format(held.port)).read_line()
    expect.contains(refused(503, "busy", gateway:put("a", "23")), gateway:log())
  end)

  it("does what its README says", function()
    local command, request =
      shell.read_file("examples/openresty/README.md"):match("```sh\n([^\n]*)\n```.-```sh\n(.-)```")
    local gateway = Gateway.start { command = command }
    request = request:gsub("127%.0%.0%.1:8080", "127.0.0.1:" .. gateway.port)
    assert.equal('{"ok":true}\n', (shell.must("export no_proxy='*'\n" .. request)))
    assert.equal("23", gateway:shown("spaces"))
  end)
end)
